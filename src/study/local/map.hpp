#pragma once

#include <iostream>

#include "cluster/ranks.hpp"
#include "input/case_file.hpp"
#include "reduced/build/build_map.hpp"

namespace fluxlink::study {

struct MapOptions {
  std::string machine;
  std::vector<std::string> overrides;
  std::string out;
  bool resume = false;    ///< from a finished map; the solves of an unfinished one always count
  io::Accuracy accuracy;  ///< of the mesh that it is solved on
  std::string machine_folder;  ///< to write the machine with that mesh to
  std::function<reduced::MapPlan(const MachineInfo&)> plan;
  std::ostream* messages = &std::cerr;
};

/// Every rank calls it. The first writes the map, and returns it. If the accuracy is out of reach,
/// it throws before it has begun.
std::optional<reduced::MapTable> make_map(const MapOptions& arguments, const cluster::Ranks& ranks);

}  // namespace fluxlink::study
