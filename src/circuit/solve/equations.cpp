#include "circuit/solve/equations.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "circuit/connectivity.hpp"

namespace fluxlink::circuit {
namespace {

/// Column and row of a term's four entries: two with its value, then two with the opposite.
std::array<std::pair<int, int>, 4> entries_of(const Term& term) {
  return {{{term.columns.plus, term.rows.plus},
           {term.columns.minus, term.rows.minus},
           {term.columns.plus, term.rows.minus},
           {term.columns.minus, term.rows.plus}}};
}

template <class Visit>
void for_each_term(const Circuit& circuit, Visit&& visit) {
  for (const Term& term : circuit.constant_terms) visit(term);
  for (const Term& term : circuit.varying_terms) visit(term);
}

}  // namespace

Equations::Equations(Circuit circuit)
    : circuit_(std::move(circuit)),
      floats_at_rest_(circuit_.unknowns.size()),
      f_(circuit_.unknowns.size()) {
  if (circuit_.unknowns.size() < 2) {
    throw InputError({circuit_.file}, "the circuit has no node but ground; add its elements");
  }
  for (const int node : nodes_floating_at_rest(circuit_)) floats_at_rest_[node] = true;
  build_pattern();
}

void Equations::build_pattern() {
  const int size = static_cast<int>(circuit_.unknowns.size());
  std::vector<std::pair<int, int>> entries;
  for (int k = 1; k < size; ++k) entries.emplace_back(k, k);
  for_each_term(circuit_, [&](const Term& term) {
    for (const auto& entry : entries_of(term)) {
      if (entry.first != 0 && entry.second != 0) entries.push_back(entry);
    }
  });
  std::ranges::sort(entries);
  entries.erase(std::unique(entries.begin(), entries.end()), entries.end());
  const auto slot_of = [&](std::pair<int, int> entry) {
    const bool ground = entry.first == 0 || entry.second == 0;
    return static_cast<int>((ground ? entries.end() : std::ranges::lower_bound(entries, entry)) -
                            entries.begin());
  };
  for_each_term(circuit_, [&](const Term& term) {
    std::ranges::transform(entries_of(term), slots_.emplace_back().begin(), slot_of);
  });
  for (int k = 0; k < size; ++k) diagonal_slots_.push_back(slot_of({k, k}));
  values_.resize(entries.size() + 1);

  std::vector<int> column_starts(size);
  std::vector<int> rows;
  for (const auto& [column, row] : entries) {
    ++column_starts[column];
    rows.push_back(row - 1);
  }
  std::partial_sum(column_starts.begin(), column_starts.end(), column_starts.begin());
  lu_.emplace(std::move(column_starts), std::move(rows));
}

void Equations::load(bool at_rest, Point& point) {
  std::ranges::fill(f_, 0);
  point.q.assign(f_.size(), 0);
  for (const Term& term : circuit_.constant_terms) {
    const double across = term.columns.of(point.x);
    term.rows.add(f_, term.conductance * across);
    term.rows.add(point.q, term.capacitance * across);
  }
  const Load load{point.time, at_rest, point.x, f_, point.q, circuit_.varying_terms};
  for (const auto& device : circuit_.devices) device->load(load);
}

void Equations::update_charges(Point& point) {
  for (const auto& device : circuit_.devices) device->begin(point.x);
  load(false, point);
}

double Equations::shunt_at(std::size_t unknown, bool at_rest, double shunt) const {
  if (circuit_.unknowns[unknown].quantity != Quantity::voltage) return 0;
  return shunt + (at_rest && floats_at_rest_[unknown] ? 1e-12 : 0);
}

bool Equations::factorize(double gain, double shunt) {
  std::ranges::fill(values_, 0);
  const std::array<int, 4>* slots = slots_.data();
  for_each_term(circuit_, [&](const Term& term) {
    const double value = term.conductance + gain * term.capacitance;
    values_[(*slots)[0]] += value;
    values_[(*slots)[1]] += value;
    values_[(*slots)[2]] -= value;
    values_[(*slots)[3]] -= value;
    ++slots;
  });
  // Beside a large conductance a blocking diode's is lost to rounding, and a part that floats on
  // such diodes would make the matrix singular. A shift of a few digits prevents that. It is not
  // in the residual, so it does not move the solution.
  for (std::size_t k = 1; k < diagonal_slots_.size(); ++k) {
    double& diagonal = values_[diagonal_slots_[k]];
    diagonal += 1e-14 * diagonal + shunt_at(k, gain == 0, shunt);
  }
  return lu_->factorize(values_);
}

void Equations::back_substitute(std::span<double> side) {
  side[0] = 0;
  lu_->solve(side.subspan(1));
}

bool Equations::solve(const Stage& stage, std::span<const double> known, Point& point,
                      int max_iterations, double shunt) {
  const bool at_rest = stage.gain == 0;
  const auto rate = [&](std::size_t k) {
    return at_rest ? 0 : stage.gain * (point.q[k] - stage.base[k]) + stage.offset[k];
  };
  for (const auto& device : circuit_.devices) device->begin(known);
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    load(at_rest, point);
    if (!factorize(stage.gain, shunt)) {
      culprit_ = circuit_.describe(lu_->singular_column() + 1);
      return false;
    }
    std::vector<double>& change = f_;
    for (std::size_t k = 1; k < f_.size(); ++k) {
      change[k] = -(f_[k] + rate(k) + shunt_at(k, at_rest, shunt) * point.x[k]);
    }
    back_substitute(change);
    for (std::size_t k = 1; k < f_.size(); ++k) {
      point.x[k] += change[k];
      if (std::isfinite(point.x[k])) continue;
      culprit_ = circuit_.describe(static_cast<int>(k));
      return false;
    }
    const auto unsettled = std::ranges::find_if(
        circuit_.devices, [&](const auto& device) { return !device->settled(point.x); });
    if (unsettled != circuit_.devices.end()) {
      culprit_ = (*unsettled)->name;
      continue;
    }
    for_each_term(circuit_, [&](const Term& term) {
      term.rows.add(point.q, term.capacitance * term.columns.of(change));
    });
    point.q_rate.resize(f_.size());
    for (std::size_t k = 0; k < f_.size(); ++k) point.q_rate[k] = rate(k);
    return true;
  }
  return false;
}

}  // namespace fluxlink::circuit
