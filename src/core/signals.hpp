#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace fluxlink {

class Archive;

/// Takes a run's waveforms as they are computed. Straight lines between the rows are the waveform.
class WaveformSink {
 public:
  virtual ~WaveformSink() = default;
  /// Called once, first. Column 0 is the time.
  virtual void begin(const std::vector<std::string>& columns) = 0;
  virtual void add(std::span<const double> row) = 0;
};

struct SignalSummary {
  std::string name;
  double mean = 0;
  double rms = 0;
  double min = 0;
  double max = 0;
  /// In its own unit, from the mesh and the coupling together; both or neither.
  std::optional<double> mean_error;
  std::optional<double> rms_error;
};

/// Time-weighted statistics of every column but the time, from `window_start` on.
class SignalStatistics : public WaveformSink {
 public:
  explicit SignalStatistics(double window_start) : window_start_(window_start) {}

  void begin(const std::vector<std::string>& columns) override;
  void add(std::span<const double> row) override;

  /// Empty until the window holds some time.
  [[nodiscard]] std::vector<SignalSummary> summaries() const;
  /// The waveforms at the two ends of the window so far, time first.
  [[nodiscard]] const std::vector<double>& first_row() const { return first_; }
  [[nodiscard]] const std::vector<double>& last_row() const { return last_; }

  /// After begin().
  void keep(const Archive& archive);

 private:
  double window_start_;
  std::vector<SignalSummary> sums_;  // mean and rms hold the integrals of x and x^2
  std::vector<double> first_;
  std::vector<double> last_;
};

}  // namespace fluxlink
