#pragma once

#include "coupling/run_summary.hpp"
#include "coupling/schemes.hpp"

namespace fluxlink::coupling {

/// Turns accepted steps into rows of waveforms, and sums them up. The arguments must outlive it.
class Recorder {
 public:
  Recorder(const CoupledCircuit& circuit, const MachineInfo& machine, const Schedule& schedule,
           WaveformSink& sink);

  void add(const Step& step);
  /// All but the field's cost.
  [[nodiscard]] RunSummary summary() const;

 private:
  void add(const Segment& segment, const Sample& sample);

  const MachineInfo& machine_;
  const Schedule& schedule_;
  WaveformSink& sink_;
  std::vector<bool> impressed_;
  Sample initial_;
  SignalStatistics signals_;
  SignalStatistics balance_;
  long field_steps_ = 0;
  long circuit_steps_ = 0;
};

}  // namespace fluxlink::coupling
