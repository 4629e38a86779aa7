#pragma once

#include "circuit/circuit.hpp"

namespace fluxlink::circuit {

/// Throws an InputError for what would make the equations singular: no ground, an island, or a loop
/// of voltage sources. With `at_rest`, inductors count as voltage sources.
void check_connectivity(const Circuit& circuit, bool at_rest);

/// A node of each part that only capacitors and windings join to ground. At rest nothing sets
/// their voltage.
std::vector<int> nodes_floating_at_rest(const Circuit& circuit);

/// Warns of nodes that only one element touches, which are mostly misspelt.
void warn_of_loose_ends(const Circuit& circuit, const Warn& warn);

}  // namespace fluxlink::circuit
