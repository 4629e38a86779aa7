#pragma once

#include <chrono>

#include "core/digest.hpp"
#include "core/signals.hpp"
#include "core/system.hpp"
#include "fluxlink/field_picture.hpp"
#include "results/checkpoint.hpp"
#include "results/owned_files.hpp"

namespace fluxlink::io {

bool has_checkpoint(const std::filesystem::path& folder);

/// Makes it if it is not there. Throws an InputError if that fails, or another run writes to it.
std::unique_ptr<system::PathLock> lock_folder(const std::filesystem::path& folder);

/// The folder that a run writes to. Nothing in it changes until the waveforms begin, so bad input
/// leaves an earlier run's results as they were. From then on the rows so far are kept, however the
/// run ends, and a summary is there only if it finished.
class ResultFolder : public WaveformSink {
 public:
  /// `notice` hears of files that are replaced or moved.
  ResultFolder(std::filesystem::path folder, Warn notice)
      : folder_(std::move(folder)), notice_(std::move(notice)) {}
  ~ResultFolder() override;
  ResultFolder(const ResultFolder&) = delete;
  ResultFolder& operator=(const ResultFolder&) = delete;

  /// Written when the waveforms begin.
  void attach_case(std::string toml) { case_ = std::move(toml); }
  void attach_machine(std::string toml) { machine_ = std::move(toml); }

  /// The folder's checkpoint, if it has one. The waveforms will then go on from there. Throws an
  /// InputError if it is of another run, or the waveforms are no longer those that it saw.
  std::optional<Checkpoint> resume(const RunIdentity& identity);

  /// Takes resume() back.
  void start_afresh();

  void begin(const std::vector<std::string>& columns) override;
  void add(std::span<const double> row) override;
  /// Writes the rows that are waiting.
  void flush();
  /// Unless that was done a moment ago.
  void flush_if_due();
  /// With the waveforms so far.
  void save(Checkpoint checkpoint);
  void write(const std::string& name, std::string_view content) { files_->write(name, content); }
  void finish(std::string_view summary_json);

  /// Empty until the waveforms begin.
  [[nodiscard]] const std::vector<std::string>& columns() const { return columns_; }
  /// Reads the rows that are in the file, with these columns, whose numbers rise.
  void replay(const std::vector<std::size_t>& wanted, WaveformSink& sink) const;

  [[nodiscard]] std::filesystem::path waveforms_file() const;
  /// Whether any run has left waveforms or a checkpoint here.
  [[nodiscard]] bool holds_a_run() const;
  /// After resume(): whether that run has ended, and its results are as it left them.
  [[nodiscard]] bool is_finished() const;
  [[nodiscard]] std::string summary() const;
  [[nodiscard]] bool has_rows() const { return has_rows_; }
  [[nodiscard]] bool has_checkpoint() const { return !checkpoint_digest_.empty(); }

 private:
  void lock();

  std::filesystem::path folder_;
  Warn notice_;
  std::string case_;
  std::string machine_;
  std::vector<std::string> columns_;
  std::optional<system::PathLock> lock_;
  std::optional<OwnedFiles> files_;
  std::optional<system::OutputFile> waveforms_;
  std::uint64_t resumed_bytes_ = 0;
  Digest waveform_digest_;
  std::string checkpoint_digest_;
  std::string waiting_;  // whole rows
  std::chrono::steady_clock::time_point flushed_;
  bool has_rows_ = false;
};

/// Writes the folder's waveforms again as waveforms.raw, in the binary format of SPICE 3.
void write_spice_raw(ResultFolder& results);

/// Adds a frame to the folder's series for ParaView: frame-N.vtu with the iron and the coils of the
/// whole machine, and frames.pvd, which lists all up to it.
void write_frame(ResultFolder& results, std::span<const double> times, const FieldPicture& picture);

}  // namespace fluxlink::io
