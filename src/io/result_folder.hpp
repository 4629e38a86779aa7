#pragma once

#include <chrono>
#include <filesystem>
#include <fstream>

#include "core/signals.hpp"

namespace fluxlink::io {

/// The folder that a run writes to. Nothing in it changes until the waveforms begin, so bad input
/// leaves an earlier run's results as they were. From then on the rows so far are kept, however the
/// run ends, and a summary is there only if it finished.
class ResultFolder : public WaveformSink {
 public:
  explicit ResultFolder(std::filesystem::path folder) : folder_(std::move(folder)) {}
  ~ResultFolder() override;
  ResultFolder(const ResultFolder&) = delete;
  ResultFolder& operator=(const ResultFolder&) = delete;

  /// Written when the waveforms begin.
  void attach_case(std::string toml) { case_ = std::move(toml); }
  void attach_machine(std::string toml) { machine_ = std::move(toml); }

  void begin(const std::vector<std::string>& columns) override;
  void add(std::span<const double> row) override;
  void finish(std::string_view summary_json);

  [[nodiscard]] std::filesystem::path waveforms_file() const { return folder_ / "waveforms.csv"; }
  [[nodiscard]] bool has_rows() const { return has_rows_; }
  /// Writes the rows that are waiting.
  void flush();

 private:
  std::filesystem::path folder_;
  std::string case_;
  std::string machine_;
  std::ofstream waveforms_;
  std::string waiting_;  // whole rows
  std::chrono::steady_clock::time_point flushed_;
  bool has_rows_ = false;
};

}  // namespace fluxlink::io
