#pragma once

#include <deque>
#include <future>
#include <map>

#include "fe/position.hpp"

namespace fluxlink::fe {

/// Hands out rotor positions. It keeps the last two with their factors, and every ordering.
/// While one position is being solved, another thread sets up the one that should come next.
class PositionStore {
 public:
  explicit PositionStore(const Machine& machine) : machine_(machine) {}

  /// Valid until the next call but one.
  Position& get(int index);

 private:
  [[nodiscard]] std::vector<int> known_ordering(int index) const;
  void prepare(int index);

  const Machine& machine_;
  std::deque<std::unique_ptr<Position>> recent_;  // the latest first
  std::map<int, std::vector<int>> orderings_;
  int prepared_index_ = -1;
  std::future<std::unique_ptr<Position>> prepared_;
};

}  // namespace fluxlink::fe
