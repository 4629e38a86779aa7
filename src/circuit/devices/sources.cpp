#include "circuit/devices/sources.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/constants.hpp"

namespace fluxlink::circuit {
namespace {

constexpr double never = std::numeric_limits<double>::infinity();

/// How far the present repetition is shifted from the first.
double repetition_shift(const Polyline& line, double time) {
  if (line.period <= 0 || time <= line.times[0]) return 0;
  return std::floor((time - line.times[0]) / line.period) * line.period;
}

class Source : public Device {
 public:
  Source(Pair rows, Waveform waveform) : rows_(rows), waveform_(std::move(waveform)) {}

  void load(const Load& load) override { rows_.add(load.f, value_at(waveform_, load.time)); }

  [[nodiscard]] double next_breakpoint(double time) const override {
    return next_corner(waveform_, time);
  }

  [[nodiscard]] double longest_step() const override {
    const auto* sine = std::get_if<Sine>(&waveform_);
    return sine != nullptr && sine->frequency != 0 ? 1 / (16 * std::abs(sine->frequency)) : never;
  }

 private:
  Pair rows_;
  Waveform waveform_;
};

}  // namespace

double value_at(const Waveform& waveform, double time) {
  if (const auto* sine = std::get_if<Sine>(&waveform)) {
    const double running = std::max(time - sine->delay, 0.0);
    return sine->offset + sine->amplitude * std::exp(-sine->damping * running) *
                              std::sin(2 * pi * sine->frequency * running + sine->phase);
  }
  if (const auto* line = std::get_if<Polyline>(&waveform)) {
    // On a steep edge, the rounding of a corner's time would show as a level that is not there.
    const double rounding = 1e-15 * std::abs(time);
    time -= repetition_shift(*line, time + rounding);
    const std::size_t next =
        std::ranges::upper_bound(line->times, time + rounding) - line->times.begin();
    if (next == 0) return line->values.front();
    if (next == line->times.size()) return line->values.back();
    if (time - line->times[next - 1] <= rounding) return line->values[next - 1];
    return std::lerp(line->values[next - 1], line->values[next],
                     (time - line->times[next - 1]) / (line->times[next] - line->times[next - 1]));
  }
  return std::get<double>(waveform);
}

double next_corner(const Waveform& waveform, double time) {
  if (const auto* sine = std::get_if<Sine>(&waveform))
    return sine->delay > time ? sine->delay : never;
  const auto* line = std::get_if<Polyline>(&waveform);
  if (line == nullptr) return never;
  const double shift = repetition_shift(*line, time);
  const auto next = std::ranges::upper_bound(line->times, time - shift);
  const double within = next == line->times.end() ? never : *next + shift;
  return line->period > 0 ? std::min(within, line->times[0] + shift + line->period) : within;
}

void add_voltage_source(Circuit& circuit, const Element& element, Waveform waveform) {
  const Pair branch{circuit.add_branch(element.name, element.nodes)};
  circuit.add_device(element.name, std::make_unique<Source>(branch, std::move(waveform)));
  element.connect(circuit, Connection::Kind::voltage_source);
}

void add_current_source(Circuit& circuit, const Element& element, Waveform waveform) {
  circuit.add_device(element.name, std::make_unique<Source>(element.nodes, std::move(waveform)));
  element.connect(circuit, Connection::Kind::current_source);
}

}  // namespace fluxlink::circuit
