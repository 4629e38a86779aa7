#pragma once

#include "cluster/ranks.hpp"
#include "common/field_options.hpp"
#include "fluxlink/error.hpp"
#include "fluxlink/field_model.hpp"
#include "input/case_file.hpp"
#include "reduced/map/axis.hpp"

// Arguments that several commands take.

namespace fluxlink::apps {

/// An --option NAME=VALUE.
struct WindingValue {
  int winding;
  std::string value;
  Place place;
};

/// No winding may be named twice. `example` shows the form.
std::vector<WindingValue> by_winding(const std::string& option,
                                     const std::vector<std::string>& given,
                                     const std::vector<std::string>& names,
                                     const std::string& example);

/// From each --current NAME=AMPS; the rest are 0.
std::vector<double> read_currents(const std::vector<std::string>& given,
                                  const std::vector<std::string>& names);

/// From LO:HI:COUNT, or from one number, which fixes it.
reduced::Axis read_axis(std::string_view text, const Place& place, double unit = 1);

/// Joins the job that this process was started in, whose ranks each take one thread by default.
cluster::Ranks start_ranks(const FieldOptions& field, int threads);

template <class Winding>
std::vector<std::string> names_of(const std::vector<Winding>& windings) {
  std::vector<std::string> names;
  names.reserve(windings.size());
  for (const Winding& winding : windings) names.push_back(winding.name);
  return names;
}

/// --accuracy, and --write-machine if a command takes it.
struct AccuracyOptions {
  std::string share;
  std::string machine_folder;

  void add_to(Command& command, bool writes_machine = true);
  /// Throws an InputError for what is no share, or a folder that cannot take the machine.
  [[nodiscard]] io::Accuracy read() const;
};

}  // namespace fluxlink::apps
