#include "fe/space/loops.hpp"

#include <Eigen/LU>

#include <map>

namespace fluxlink::fe {
namespace {

/// A sum of multiples of unknowns, or of parameters.
using Combination = std::map<int, double>;

void add(Combination& sum, int term, double factor) {
  if ((sum[term] += factor) == 0) sum.erase(term);
}

}  // namespace

// No curl means no flux through any face. A face with one open unknown settles it. Where none is
// left, an unknown becomes a parameter, and the faces that close later constrain the parameters.
bool has_free_loop(const Domain& domain, const EdgeNumbering& numbering) {
  const Topology& topology = domain.topology;
  const auto flux_through = [&](int face) {
    Combination flux;
    int direction = 1;
    for (const int edge : topology.face_edges(face)) {
      add(flux, numbering.dofs[edge].index, direction * numbering.dofs[edge].sign);
      direction = -direction;
    }
    return flux;
  };
  std::vector<std::vector<int>> faces_of(numbering.unknowns);
  std::vector<int> open(topology.faces.size());
  std::vector<int> ready;
  for (int face = 0; face < std::ssize(open); ++face) {
    for (const auto& [unknown, factor] : flux_through(face)) {
      faces_of[unknown].push_back(face);
      ++open[face];
    }
    if (open[face] == 1) ready.push_back(face);
  }

  std::vector<std::optional<Combination>> values(numbering.unknowns);
  const auto settle = [&](int unknown, Combination value) {
    values[unknown] = std::move(value);
    for (const int face : faces_of[unknown]) {
      if (--open[face] == 1) ready.push_back(face);
    }
  };
  std::vector<Combination> constraints;
  int parameters = 0;
  for (int next = 0; next < numbering.unknowns || !ready.empty();) {
    if (ready.empty()) {
      if (!values[next]) settle(next, {{parameters++, 1}});
      ++next;
      continue;
    }
    const Combination flux = flux_through(ready.back());
    ready.pop_back();
    const auto last = std::ranges::find_if(flux, [&](auto term) { return !values[term.first]; });
    Combination rest;
    for (const auto& [unknown, factor] : flux) {
      if (!values[unknown]) continue;
      for (const auto& [parameter, share] : *values[unknown]) {
        add(rest, parameter, -share * factor / (last == flux.end() ? 1 : last->second));
      }
    }
    if (last != flux.end()) {
      settle(last->first, std::move(rest));
    } else if (!rest.empty()) {
      constraints.push_back(std::move(rest));
    }
  }

  if (parameters == 0) return false;
  Eigen::MatrixXd normal = Eigen::MatrixXd::Zero(parameters, parameters);
  for (const Combination& row : constraints) {
    for (const auto& [k, first] : row) {
      for (const auto& [l, second] : row) normal(k, l) += first * second;
    }
  }
  return normal.fullPivLu().rank() < parameters;
}

}  // namespace fluxlink::fe
