#include "fe/survey/watch.hpp"

#include "core/dense.hpp"
#include "fe/linear/resources.hpp"

namespace fluxlink::fe {

Watch::Watch(const Problem& watched, Passage::Topic topic) : machine(watched) {
  const auto counts = [&](const Material& material) {
    return topic == Passage::Topic::iron_loss ? material.loss != nullptr : material.knee > 0;
  };
  std::vector<int> owners(machine.space.op().elements(), -1);
  const auto add = [&](const std::string& name, std::span<const int> its_elements) {
    bool has_any = false;
    for (const int element : its_elements) {
      if (owners[element] >= 0) continue;  // where groups overlap, the first has it
      owners[element] = static_cast<int>(regions.size());
      has_any = true;
    }
    if (has_any) regions.push_back(name);
  };
  for (const auto& [region, material] : machine.spec.regions) {
    if (counts(material)) add(region.text, machine.mesh.volume_group(region).elements);
  }
  int next = machine.mesh.cells();
  for (const NetworkSpec::Branch& branch : machine.spec.network.branches) {
    if (counts(branch.material)) add(branch.name, {&next, 1});
    ++next;
  }
  for (int element = 0; element < std::ssize(owners); ++element) {
    if (owners[element] < 0) continue;
    elements.push_back(element);
    region_of.push_back(owners[element]);
  }
}

bool Watch::has_angle_slopes() const {
  return machine.conductors == nullptr && (machine.slides_freely() || !machine.has_rotor());
}

Trace Watch::zeros() const {
  return Trace::Zero(3 * std::ssize(elements) * machine.space.op().points,
                     std::ssize(machine.info.windings) + 2);
}

void Watch::remember(const OperatingPoint& point, std::shared_ptr<const Trace> trace) {
  constexpr double share_of_budget = 0.125;
  constexpr double most_traces = 20000;
  const double most = std::min(most_traces, share_of_budget * memory_budget() /
                                                static_cast<double>(sizeof(float) * trace->size()));
  const std::lock_guard lock(mutex_);
  while (static_cast<double>(traces_.size()) > most) traces_.pop_back();
  traces_.emplace_front(point, std::move(trace));
}

std::shared_ptr<const Trace> Watch::recall(const OperatingPoint& point) const {
  const std::lock_guard lock(mutex_);
  for (const auto& [known, trace] : traces_) {
    if (machine.info.linear) {
      auto moved = std::make_shared<Trace>(*trace);
      moved->col(0) += trace->middleCols(1, std::ssize(point.currents)) *
                       (dense(point.currents) - dense(known.currents)).cast<float>();
      return moved;
    }
    if (known.angle == point.angle && known.currents == point.currents &&
        (known.time == point.time || !machine.info.has_history()))
      return trace;
  }
  return nullptr;
}

}  // namespace fluxlink::fe
