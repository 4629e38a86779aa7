#pragma once

#include <numbers>

namespace fluxlink {

inline constexpr double pi = std::numbers::pi;
inline constexpr double mu0 = 4e-7 * pi;    ///< H/m
inline constexpr double degree = pi / 180;  ///< rad
inline constexpr double rpm = 2 * pi / 60;  ///< rad/s

}  // namespace fluxlink
