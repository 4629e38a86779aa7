#include <fmt/core.h>

#include "core/text.hpp"
#include "models/machine_tables.hpp"

namespace fluxlink::io {

std::vector<fe::WindingSpec> read_windings(std::vector<Table> tables, double metres,
                                           bool in_network) {
  std::vector<fe::WindingSpec> windings;
  for (Table& table : tables) {
    table.allow({"name", "resistance", "parallel_paths", "coil"});
    fe::WindingSpec winding{table.text("name"), table.number("resistance", Sign::non_negative)};
    winding.parallel_paths = table.integer("parallel_paths", 1, 10000, 1);
    for (const fe::WindingSpec& other : windings) {
      if (lower(other.name) != lower(winding.name)) continue;
      throw table.error("name", fmt::format("{} is taken, whatever its letter case; choose another",
                                            quote(winding.name)));
    }
    for (const Table& coil : table.tables("coil")) winding.coils.push_back(read_coil(coil, metres));
    if (in_network && !winding.coils.empty())
      throw table.error(
          "coil",
          "cannot go with a [network]; give its turns to a branch, and make its regions air");
    if (!in_network && winding.coils.empty())
      throw table.error("coil", "is missing; add a [[winding.coil]] below it");
    windings.push_back(std::move(winding));
  }
  return windings;
}

}  // namespace fluxlink::io
