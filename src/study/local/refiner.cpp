#include "study/local/refiner.hpp"

#include <Eigen/Geometry>
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/files.hpp"
#include "core/text.hpp"
#include "coupling/record/doubts.hpp"
#include "fe/linear/resources.hpp"
#include "fe/mesh/msh_writer.hpp"
#include "fe/refine/section_pass.hpp"
#include "fe/refine/static_pass.hpp"
#include "models/standalone_machine.hpp"

namespace fluxlink::study {
namespace {

constexpr double coils_error = 0.002;  ///< of a thick solenoid with two elements across

/// Nothing if even a small step would pass the budget. It makes the interface of `rotor` fit.
std::optional<fe::Mesh> next_mesh(const fe::Pass& pass, const Verdict& verdict, double wanted,
                                  fe::RotorSpec& rotor) {
  constexpr double boldest = 0.35;
  constexpr double most_timid = 0.8;
  // Meshes that are held against each other must differ enough.
  const double timid = pass.machine().conductors != nullptr ? 0.45 : most_timid;
  double share = std::clamp(0.85 * wanted / verdict.error, boldest, timid);
  const double apart = std::min(verdict.apart_from_spots / wanted, 1.0);
  rotor.interface_refine = pass.interface_refine(std::max(share, 0.5));
  for (;; share = std::sqrt(share)) {
    fe::Mesh mesh = pass.refined(share, verdict.spots, 1 - apart * apart / 2);
    if (pass.bytes_for(mesh.cells()) <= fe::memory_budget()) return mesh;
    if (share >= most_timid) return std::nullopt;
  }
}

}  // namespace

std::string Verdict::text() const {
  constexpr double meaningless = 10;
  if (!(error < meaningless)) return "an unknown error" + (figure.empty() ? "" : " in " + figure);
  return figure.empty() ? "no figure depends on them" : coupling::percent(error) + " in " + figure;
}

Goal goal_at_points(const io::Accuracy& accuracy,
                    const std::function<std::vector<OperatingPoint>()>& points,
                    const std::function<Verdict(std::span<const fe::Bracket>)>& judge) {
  return {accuracy.share, [=](fe::Mesh mesh, const fe::MachineSpec& spec) {
            if (mesh.is_section()) {
              auto pass = std::make_unique<fe::SectionPass>(std::move(mesh), spec, points());
              Verdict verdict = judge(pass->brackets());
              return Round{std::move(pass), std::move(verdict)};
            }
            auto pass =
                std::make_unique<fe::StaticPass>(std::move(mesh), spec, points(), accuracy.place);
            Verdict verdict = judge(pass->brackets());
            verdict.error /= 1 - pass->interface_share();
            verdict.apart_from_spots /= 1 - pass->interface_share();
            return Round{std::move(pass), std::move(verdict)};
          }};
}

Refinement refine(const io::MachineFile& file, const Goal& goal, const Place& place,
                  const Warn& tell) {
  constexpr int most_passes = 16;
  // Even at a corner, so many times the elements should leave far less than that of an error.
  constexpr double patience = 3.5;
  constexpr double progress = 0.75;
  if (file.spec.network.exists()) {
    throw InputError(place,
                     "a [network] has only the scalar formulation, and its tubes cannot be "
                     "refined; use the machine's whole mesh");
  }
  std::optional<fe::Mesh> mesh;
  fe::MachineSpec spec;
  std::tie(mesh, spec) = io::load_meshed(file, ignore_warning);
  Refinement result;
  bool told = false;
  double wanted = goal.error;
  std::pair<double, double> gained{INFINITY, INFINITY};  // error and elements at the last progress
  for (int count = 1; mesh; ++count) {
    result.pass.reset();
    result = {goal.solve(*std::move(mesh), spec), count};
    const fe::Pass& pass = *result.pass;
    const Verdict& verdict = result.verdict;
    const fe::Problem& machine = pass.machine();
    tell(fmt::format("pass {}: {} elements, {}; {}", count, machine.mesh.cells(), pass.unknowns(),
                     verdict.text()));
    if (const auto at = pass.flattened_at(); at && !std::exchange(told, true)) {
      tell(fmt::format(
          "the elements at {} are too coarse to follow the curved face there, and the error bars "
          "leave that out; start from a finer mesh if it matters",
          machine.mesh.describe(*at)));
    }
    if (count == 1 && goal.error < coils_error && pass.has_bent_coil()) {
      tell("a meshed coil spreads its current over a bend only roughly, which may leave " +
           coupling::percent(coils_error) + " in a flux and is in no error bar");
    }
    if (count == 1 && goal.share_of_first)
      wanted = std::min(wanted, *goal.share_of_first * verdict.error);
    if (verdict.sure && verdict.error <= wanted) return result;
    const auto elements = static_cast<double>(machine.mesh.cells());
    if (verdict.error < progress * gained.first) gained = {verdict.error, elements};
    if (count == most_passes || elements > patience * gained.second) {
      result.why_short = std::string("finer elements do not mend it, so start from a finer mesh") +
                         (verdict.spots.empty() ? "" : ", or move a probe that lies on a corner");
      return result;
    }
    mesh = next_mesh(pass, verdict, wanted, spec.rotor);
  }
  result.why_short = fmt::format("a finer mesh needs more than {:.3g} GB, so raise --memory",
                                 fe::memory_budget() / 1e9);
  return result;
}

ConvergenceError shortfall(const io::Accuracy& accuracy, const Verdict& reached,
                           const std::string& why) {
  return ConvergenceError{fmt::format("the accuracy of {} is not reached, only {}; {}",
                                      coupling::percent(accuracy.share), reached.text(), why)};
}

RefinedMachines::RefinedMachines(const Place& place) {
  const std::optional<std::filesystem::path> cache = fe::cache_folder();
  if (!cache)
    throw InputError(place,
                     "a refined mesh needs a cache; set FLUXLINK_CACHE to a writable folder");
  folder_ = std::filesystem::absolute(*cache) / "refined";
}

std::filesystem::path RefinedMachines::entry(const std::string& key) const {
  return folder_ / (Digest().add(key).text() + ".txt");
}

std::optional<std::filesystem::path> RefinedMachines::find(const std::string& key) const {
  try {
    const std::filesystem::path machine = folder_ / read_text(entry(key));
    fe::load_mesh(io::read_machine(machine, {}, ignore_warning).mesh, ignore_warning);
    return machine;
  } catch (const InputError&) {  // it was never there, or has been cleared away
    return std::nullopt;
  }
}

void RefinedMachines::list(const std::string& key, const std::filesystem::path& machine) const {
  write_file(entry(key), machine.lexically_relative(folder_).string());
}

std::filesystem::path RefinedMachines::store(const io::MachineFile& file, const Round& round,
                                             fe::Potential formulation) const {
  const std::string resolved = io::at_order_two(file.resolved, formulation, round.pass->machine());
  const std::string mesh = fe::write_msh(round.pass->mesh());
  Digest digest;
  digest.add(resolved).add(file.spec.digest).add(mesh);
  if (round.coarser) digest.add(round.coarser->times);
  return io::write_standalone_machine(folder_ / digest.text(), resolved, mesh, round.coarser);
}

void write_machine(const io::MachineFile& file, const std::filesystem::path& folder) {
  io::write_standalone_machine(folder, file.resolved,
                               fe::write_msh(fe::load_mesh(file.mesh, ignore_warning)),
                               file.spec.coarser);
}

}  // namespace fluxlink::study
