#include "circuit/connectivity.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/signed_sets.hpp"
#include "core/text.hpp"

namespace fluxlink::circuit {
namespace {

using Kind = Connection::Kind;

std::string node_name(const Circuit& circuit, int node) {
  const std::string& column = circuit.unknowns[node].name;
  return quote(column.substr(2, column.size() - 3));
}

/// The elements on the way between two nodes of a forest.
std::vector<std::string> way_between(const std::vector<const Connection*>& forest, Pair ends,
                                     std::size_t nodes) {
  std::vector<std::vector<const Connection*>> at_node(nodes);
  for (const Connection* link : forest) {
    at_node[link->nodes.plus].push_back(link);
    at_node[link->nodes.minus].push_back(link);
  }
  const auto other_end = [](const Connection* link, int node) {
    return link->nodes.plus + link->nodes.minus - node;
  };
  std::vector<const Connection*> reached_by(nodes);
  std::vector<int> queue = {ends.plus};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const int node = queue[next];
    for (const Connection* link : at_node[node]) {
      if (link == reached_by[node]) continue;
      reached_by[other_end(link, node)] = link;
      queue.push_back(other_end(link, node));
    }
  }
  std::vector<std::string> names;
  for (int node = ends.minus; node != ends.plus; node = other_end(reached_by[node], node)) {
    names.push_back(reached_by[node]->element);
  }
  return names;
}

void refuse_loops(const Circuit& circuit, bool with_inductors) {
  SignedSets joined(circuit.unknowns.size());
  std::vector<const Connection*> forest;
  for (const Connection& link : circuit.connections) {
    if (link.kind != Kind::voltage_source && !(with_inductors && link.kind == Kind::inductor)) {
      continue;
    }
    if (joined.tie(link.nodes.plus, link.nodes.minus)) {
      forest.push_back(&link);
      continue;
    }
    std::vector<std::string> loop = way_between(forest, link.nodes, circuit.unknowns.size());
    loop.push_back(link.element);
    throw InputError(
        link.place,
        with_inductors
            ? fmt::format("the loop of {} has no resistance, so it has no operating point; add a "
                          "resistor to it, or start without one (uic on .tran)",
                          join(loop))
            : fmt::format("the loop of {} has only voltage sources, so its current is not "
                          "defined; remove one, or put a resistor in series",
                          join(loop)));
  }
}

}  // namespace

void check_connectivity(const Circuit& circuit, bool at_rest) {
  if (std::ranges::none_of(circuit.connections, [](const Connection& link) {
        return link.nodes.plus == 0 || link.nodes.minus == 0;
      })) {
    throw InputError({circuit.file}, "the circuit has no ground; name one node 0");
  }
  SignedSets joined(circuit.unknowns.size());
  joined.set_zero(0);
  for (const Connection& link : circuit.connections) {
    if (link.kind != Kind::current_source) joined.tie(link.nodes.plus, link.nodes.minus);
  }
  for (const Connection& link : circuit.connections) {
    for (const int node : {link.nodes.plus, link.nodes.minus}) {
      if (joined.find(node).sign == 0) continue;
      throw InputError(link.place,
                       fmt::format("node {} of {} has no path to ground, so its voltage is not "
                                   "defined; check its name, or join that part to node 0 (a "
                                   "current source is no path)",
                                   node_name(circuit, node), link.element));
    }
  }
  refuse_loops(circuit, false);
  if (at_rest) refuse_loops(circuit, true);
}

std::vector<int> nodes_floating_at_rest(const Circuit& circuit) {
  SignedSets joined(circuit.unknowns.size());
  for (const Connection& link : circuit.connections) {
    if (link.kind == Kind::conducts || link.kind == Kind::inductor ||
        link.kind == Kind::voltage_source) {
      joined.tie(link.nodes.plus, link.nodes.minus);
    }
  }
  for (const auto& [node, voltage] : circuit.initial_voltages) joined.tie(node, 0);
  std::vector<int> floating;
  for (const Connection& link : circuit.connections) {
    for (const int node : {link.nodes.plus, link.nodes.minus}) {
      if (joined.tie(node, 0)) floating.push_back(node);
    }
  }
  return floating;
}

void warn_of_loose_ends(const Circuit& circuit, const Warn& warn) {
  std::vector<int> touches(circuit.unknowns.size());
  for (const Connection& link : circuit.connections) {
    ++touches[link.nodes.plus];
    ++touches[link.nodes.minus];
  }
  for (const Connection& link : circuit.connections) {
    for (const int node : {link.nodes.plus, link.nodes.minus}) {
      if (!circuit.unknowns[node].reported || touches[node] != 1) continue;
      warn(link.place.prefix(fmt::format("only {} touches node {}, so it carries no current",
                                         link.element, node_name(circuit, node))));
    }
  }
}

}  // namespace fluxlink::circuit
