#pragma once

#include <string_view>

/// What fluxlink-mesher tells the program that started it.
namespace fluxlink::fe::mesher_verdict {

inline constexpr std::string_view done = "done";
inline constexpr std::string_view error = "error";                  ///< with Gmsh's message
inline constexpr std::string_view parameter_changed = "parameter";  ///< with its name
inline constexpr std::string_view refused = "refused";  ///< with the whole message, for solids
inline constexpr std::string_view failed = "failed";    ///< on solids, with Gmsh's message

}  // namespace fluxlink::fe::mesher_verdict
