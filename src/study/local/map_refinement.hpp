#pragma once

#include "study/local/map.hpp"

namespace fluxlink::study {

/// The file of the map's machine, on a mesh that has its accuracy all over its ranges. Throws a
/// ConvergenceError if there is none within the memory budget.
std::filesystem::path refine_for_map(const MapOptions& arguments, const Warn& tell);

}  // namespace fluxlink::study
