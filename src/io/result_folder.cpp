#include "io/result_folder.hpp"

#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <charconv>

#include "core/files.hpp"

namespace fluxlink::io {
namespace fs = std::filesystem;
namespace {

// A user's name always stands inside "v(...)" or the like, so no cell starts as a formula does.
std::string csv_cell(const std::string& text) {
  if (text.find_first_of(",;\t\"\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted += letter == '"' ? "\"\"" : std::string(1, letter);
  return quoted + "\"";
}

}  // namespace

ResultFolder::~ResultFolder() {
  waveforms_ << waiting_;
}

void ResultFolder::begin(const std::vector<std::string>& columns) {
  std::error_code error;
  fs::create_directories(folder_, error);
  waveforms_.open(waveforms_file(), std::ios::binary);
  if (!waveforms_) {
    throw InputError({folder_.string()},
                     fmt::format("cannot write results here ({}); choose another folder with --out",
                                 error ? error.message() : std::generic_category().message(errno)));
  }
  fs::remove(folder_ / "summary.json");
  for (const auto& [name, text] :
       {std::pair{"case.resolved.toml", case_}, {"machine.resolved.toml", machine_}}) {
    if (text.empty()) {
      fs::remove(folder_ / name);
    } else {
      write_file(folder_ / name, text);
    }
  }
  for (const std::string& column : columns) waiting_ += csv_cell(column) + ",";
  waiting_.back() = '\n';
  flush();
}

void ResultFolder::add(std::span<const double> row) {
  // Time keeps all its digits, because steps at a corner are very short. Adding 0 turns -0 into 0.
  fmt::format_to(std::back_inserter(waiting_), "{}", row[0]);
  for (const double value : row.subspan(1)) {
    std::array<char, 32> cell = {','};
    waiting_.append(cell.data(), std::to_chars(&cell[1], cell.data() + cell.size(), value + 0.0,
                                               std::chars_format::general, 10)
                                     .ptr);
  }
  waiting_ += '\n';
  has_rows_ = true;
  if (std::chrono::steady_clock::now() - flushed_ > std::chrono::milliseconds(100)) flush();
}

void ResultFolder::flush() {
  if (waiting_.empty()) return;
  waveforms_ << waiting_ << std::flush;
  waiting_.clear();
  flushed_ = std::chrono::steady_clock::now();
  if (!waveforms_) {
    throw std::runtime_error(fmt::format("cannot write \"{}\": {}", waveforms_file().string(),
                                         std::generic_category().message(errno)));
  }
}

void ResultFolder::finish(std::string_view summary_json) {
  flush();
  write_file(folder_ / "summary.json", summary_json);
}

}  // namespace fluxlink::io
