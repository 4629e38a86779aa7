#include "study/local/drive_study.hpp"

#include "coupling/dq/axes.hpp"
#include "input/case_file.hpp"
#include "results/report/drive_report.hpp"
#include "results/report/page.hpp"
#include "study/local/runs.hpp"

namespace fluxlink::study {

void run_envelope(const EnvelopeOptions& options, std::ostream& table) {
  system::catch_stop_signals();
  io::CaseFile file = io::read_case(options.case_file, io::parse_overrides(options.overrides));
  if (!file.settings.dq) {
    throw InputError({options.case_file},
                     R"(an envelope needs the phases; add [dq] with phases = ["a", "b", "c"])");
  }
  if (file.accuracy.share > 0) {
    throw InputError(
        file.accuracy.place,
        "an envelope refines no mesh; set this to 0, and name the machine that `fluxlink "
        "run --accuracy --write-machine` has written");
  }
  Console console(*options.messages);
  const std::unique_ptr<FieldModel> model =
      read_model_of(file, console.warn()).build(console.warn(), io::ModelFile::Leftovers::freed);
  if (model->info().has_mover())
    throw InputError({options.case_file},
                     "an envelope is for a rotor; sweep a linear motor over motion.speed");
  coupling::find_dq_axes(file.settings, *model);
  const auto lock = io::lock_folder(options.out);
  const coupling::Envelope envelope =
      coupling::find_envelope(file.settings, *model, options.limits, console.warn(),
                              [&](double share) { console.progress(share); });
  console.end_progress();
  io::OwnedFiles files(options.out, console.notice());
  files.clear({"envelope.csv", "efficiency.csv", io::report_name});
  files.write("envelope.csv", io::drive_points_csv(envelope.edge, envelope.has_mesh_errors));
  files.write("efficiency.csv", io::drive_points_csv(envelope.map, envelope.has_mesh_errors));
  files.write(io::report_name, io::drive_report(title_of(options.case_file, options.overrides),
                                                envelope, console.warnings()));
  table << io::drive_text(envelope);
}

}  // namespace fluxlink::study
