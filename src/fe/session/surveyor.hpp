#pragma once

#include "fe/session/position.hpp"
#include "fe/survey/watch.hpp"

namespace fluxlink::fe {

struct TimeLevel;

/// Keeps B in a machine's laminations and magnets as its sessions solve, so that a survey of their
/// points needs no solves of its own. Threads may share it, and the machine must outlive it.
class Surveyor {
 public:
  explicit Surveyor(const Problem& machine)
      : watches_{Watch(machine, Passage::Topic::iron_loss),
                 Watch(machine, Passage::Topic::demagnetization)} {}

  /// Collects the solves that serve one point.
  class Notes {
   public:
    void add(const Position& position, double weight);
    /// With eddy currents, whose field has no slopes that would hold beyond one step.
    void add(const TimeLevel& level);
    /// Once it has them all.
    void keep_as(const OperatingPoint& point) &&;

   private:
    friend Surveyor;
    std::vector<std::pair<Watch*, Trace>> traces_;
  };
  [[nodiscard]] Notes notes();

  /// `solve` is called for each point that is not known.
  Survey survey(const Passage& passage,
                const std::function<FieldCost(const OperatingPoint&, Notes&)>& solve);

 private:
  std::array<Watch, 2> watches_;  // by topic
};

}  // namespace fluxlink::fe
