#include "fe/session/position_store.hpp"

#include <algorithm>

#include "fe/threads.hpp"

namespace fluxlink::fe {

std::vector<int> PositionStore::known_ordering(int index) const {
  const auto found = orderings_.find(index);
  return found == orderings_.end() ? std::vector<int>() : found->second;
}

void PositionStore::prepare(int index) {
  prepared_index_ = index;
  prepared_ = std::async(std::launch::async,
                         [&machine = machine_, index, ordering = known_ordering(index)] {
                           return std::make_unique<Position>(machine, index, ordering);
                         });
}

Position& PositionStore::get(int index) {
  const auto held = std::ranges::find(recent_, index, &Position::index);
  if (held != recent_.end()) {
    std::iter_swap(held, recent_.begin());
    return *recent_.front();
  }
  if (recent_.size() == 2) recent_.pop_back();
  recent_.push_front(prepared_.valid() && prepared_index_ == index
                         ? prepared_.get()
                         : std::make_unique<Position>(machine_, index, known_ordering(index)));
  if (!orderings_.contains(index)) orderings_[index] = recent_.front()->ordering();
  if (recent_.size() == 2 && thread_limit() > 1) {
    const int positions = machine_.rotor.positions;
    prepare((2 * index - recent_.back()->index() + positions) % positions);
  }
  return *recent_.front();
}

}  // namespace fluxlink::fe
