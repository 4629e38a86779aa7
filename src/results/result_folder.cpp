#include "results/result_folder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <fstream>
#include <utility>

#include "core/files.hpp"
#include "input/case_file.hpp"
#include "results/csv.hpp"

namespace fluxlink::io {
namespace fs = std::filesystem;
namespace {

constexpr const char* waveforms_name = "waveforms.csv";
constexpr const char* checkpoint_name = "checkpoint.json";
constexpr const char* summary_name = "summary.json";
constexpr const char* case_name = "case.resolved.toml";

std::string header_of(const std::vector<std::string>& columns) {
  std::string header;
  for (const std::string& column : columns) header += csv_cell(column) + ",";
  header.back() = '\n';
  return header;
}

void remove_drafts(const fs::path& folder) {
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (is_draft(entry.path())) fs::remove(entry.path());
  }
}

}  // namespace

bool has_checkpoint(const fs::path& folder) {
  std::error_code ignored;
  return fs::exists(folder / checkpoint_name, ignored);
}

std::unique_ptr<system::PathLock> lock_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (!error) {
    auto lock = std::make_unique<system::PathLock>(folder);
    if (!lock->held_by_another()) return lock;
  }
  throw InputError({folder.string()},
                   fmt::format("cannot write results here ({}); choose another folder with --out",
                               error ? error.message() : "another run is writing here"));
}

ResultFolder::~ResultFolder() {
  try {
    flush();
  } catch (const std::exception&) {  // the run has failed already, and its error is the one to tell
  }
}

fs::path ResultFolder::waveforms_file() const {
  return folder_ / waveforms_name;
}

bool ResultFolder::holds_a_run() const {
  std::error_code ignored;
  return fs::exists(waveforms_file(), ignored) || io::has_checkpoint(folder_);
}

bool ResultFolder::is_finished() const {
  return has_checkpoint() && files_->owned(waveforms_name) && files_->owned(summary_name);
}

std::string ResultFolder::summary() const {
  return read_text(folder_ / summary_name);
}

void ResultFolder::lock() {
  if (lock_) return;
  if (lock_.emplace(folder_).held_by_another()) {
    throw InputError(
        {folder_.string()},
        "another run is writing here; wait for it, or choose another folder with --out");
  }
  files_.emplace(folder_, notice_);
}

std::optional<Checkpoint> ResultFolder::resume(const RunIdentity& identity) {
  const fs::path file = folder_ / checkpoint_name;
  if (!io::has_checkpoint(folder_)) {
    notice_(fmt::format("{} has no checkpoint, so the run starts from 0", folder_.string()));
    return std::nullopt;
  }
  lock();
  Checkpoint checkpoint = read_checkpoint(file);
  check_same_run(checkpoint.identity, identity, file);
  // Rows past a checkpoint are computed again, unless a user has changed them since the run ended.
  const std::optional<std::string> at_end = files_->digest_of(waveforms_name);
  waveform_digest_ = digest_of_file(waveforms_file(), checkpoint.waveform_bytes);
  if (waveform_digest_.text() != checkpoint.waveform_digest ||
      (at_end && !files_->owned(waveforms_name))) {
    throw InputError({waveforms_file().string()},
                     "this file is missing, or has changed since the checkpoint; put back the one "
                     "that the run wrote, or leave out --resume");
  }
  resumed_bytes_ = checkpoint.waveform_bytes;
  checkpoint_digest_ = digest_of_file(file).text();
  return checkpoint;
}

void ResultFolder::start_afresh() {
  resumed_bytes_ = 0;
  waveform_digest_ = {};
  checkpoint_digest_.clear();
}

void ResultFolder::begin(const std::vector<std::string>& columns) {
  const bool resumed = has_checkpoint();
  try {
    fs::create_directories(folder_);
    lock();
    remove_drafts(folder_);
    if (resumed) {
      files_->remove(summary_name);
      files_->disown(waveforms_name);
    } else {
      files_->clear(
          {waveforms_name, checkpoint_name, summary_name, case_name, resolved_machine_name});
    }
    waveforms_.emplace(waveforms_file(), resumed_bytes_);
  } catch (const std::system_error& error) {
    throw InputError({folder_.string()},
                     fmt::format("cannot write results here ({}); choose another folder with --out",
                                 error.code().message()));
  }
  columns_ = columns;
  has_rows_ = resumed;
  if (resumed) return;
  if (!case_.empty()) write(case_name, case_);
  if (!machine_.empty()) write(resolved_machine_name, machine_);
  waiting_ = header_of(columns);
  flush();
}

void ResultFolder::add(std::span<const double> row) {
  // Time keeps all its digits, because steps at a corner are very short.
  fmt::format_to(std::back_inserter(waiting_), "{}", row[0]);
  for (const double value : row.subspan(1)) append_ten_digits(waiting_ += ',', value);
  waiting_ += '\n';
  has_rows_ = true;
  flush_if_due();
}

void ResultFolder::flush_if_due() {
  constexpr std::size_t most_waiting = 60000;  // bytes; few enough to stay in the cache
  if (waiting_.size() > most_waiting ||
      std::chrono::steady_clock::now() - flushed_ > std::chrono::milliseconds(10)) {
    flush();
  }
}

void ResultFolder::flush() {
  if (waiting_.empty()) return;
  std::string rows = std::exchange(waiting_, {});  // not tried again if they cannot be written
  waveforms_->append(rows);
  waveform_digest_.stream(rows);
  rows.clear();
  waiting_ = std::move(rows);  // for its memory
  flushed_ = std::chrono::steady_clock::now();
}

void ResultFolder::replay(const std::vector<std::size_t>& wanted, WaveformSink& sink) const {
  std::vector<std::string> names;
  names.reserve(wanted.size());
  for (const std::size_t column : wanted) names.push_back(columns_[column]);
  sink.begin(names);
  std::ifstream file(waveforms_file(), std::ios::binary);
  file.ignore(std::ssize(header_of(columns_)));
  std::vector<double> row(wanted.size());
  for (std::string line; std::getline(file, line);) {
    const char* cell = line.data();
    const char* const end = cell + line.size();
    for (std::size_t column = 0, k = 0; k < wanted.size(); ++column) {
      if (column == wanted[k]) cell = std::from_chars(cell, end, row[k++]).ptr;
      cell = std::min(std::find(cell, end, ',') + 1, end);
    }
    sink.add(row);
  }
}

void ResultFolder::save(Checkpoint checkpoint) {
  flush();
  waveforms_->sync();
  checkpoint.waveform_bytes = waveforms_->size();
  checkpoint.waveform_digest = waveform_digest_.text();
  const std::string json = checkpoint_json(checkpoint);
  write_file(folder_ / checkpoint_name, json, Outlasts::a_power_cut);
  checkpoint_digest_ = Digest().stream(json).text();
}

void ResultFolder::finish(std::string_view summary_json) {
  flush();
  files_->adopt(waveforms_name, waveform_digest_.text());
  if (has_checkpoint()) files_->adopt(checkpoint_name, checkpoint_digest_);
  write(summary_name, summary_json);
}

}  // namespace fluxlink::io
