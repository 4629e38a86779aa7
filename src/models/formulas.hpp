#pragma once

#include <set>

#include "config/table.hpp"
#include "fe/mesh/geo_mesher.hpp"

namespace fluxlink::io {

/// The value of a formula in `pi` and the `values`. Throws a FormulaError, which for a name that it
/// does not know says that the name "is `unlisted`".
double evaluate_formula(const std::string& formula, const std::vector<fe::GeoParameter>& values,
                        std::string_view unlisted);

/// The names in a formula.
std::set<std::string> words_of(std::string formula);

/// Reads `mesh.parameters`, each of which may be a formula of those above it. From then on, any
/// number in `root` and the tables taken from it may be a formula of them, and the parameters that
/// such a formula uses are marked.
std::shared_ptr<std::vector<fe::GeoParameter>> read_parameters(Table& root);

}  // namespace fluxlink::io
