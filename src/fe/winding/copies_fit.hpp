#pragma once

#include <fmt/core.h>

#include "fe/winding/coil.hpp"

namespace fluxlink::fe {

/// Copies that go evenly around the machine are all that it has. Throws an InputError if there are
/// such, and the symmetry would add more, as they do not `repeat` from one sector to the next.
inline void check_copies_fit(const Symmetry& symmetry, const CoilSpec& spec, bool repeat) {
  const CoilCopies& copies = spec.copies;
  const bool all_around = std::abs(std::abs(copies.count * copies.pitch) - 2 * pi) < 1e-3;
  if (repeat || copies.count == 1 || !all_around) return;
  throw InputError(
      spec.place,
      fmt::format("the {} copies of this coil do not repeat in each of the {} sectors of "
                  "[symmetry], which would add more; take fewer sectors, or another kind. If the "
                  "machine has all those coils, remove `copies`",
                  copies.count, symmetry.sectors));
}

}  // namespace fluxlink::fe
