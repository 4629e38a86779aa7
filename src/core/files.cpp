#include "core/files.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <fstream>
#include <random>
#include <system_error>

#include "core/text.hpp"

namespace fluxlink {
namespace fs = std::filesystem;
namespace {

std::string random_suffix() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}", random(), random());
}

std::string last_system_error() {
  return std::generic_category().message(errno);
}

}  // namespace

std::string read_bytes(const fs::path& file, std::size_t max_bytes, const Place& named_at) {
  const auto refuse = [&](const std::string& why) {
    return InputError(named_at, fmt::format("cannot read \"{}\": {}", file.string(), why));
  };
  std::error_code ignored;
  if (fs::is_directory(file, ignored)) throw refuse("it is a folder; name a file");
  std::ifstream in(file, std::ios::binary);
  if (!in) {
    throw refuse(last_system_error() + (named_at.line > 0
                                            ? "; a path in a file is relative to that file"
                                            : "; check the path"));
  }
  const std::string too_large = fmt::format("it is over the limit of {} MB", max_bytes >> 20);
  std::string bytes;
  if (fs::is_regular_file(file, ignored)) {
    if (fs::file_size(file) > max_bytes) throw refuse(too_large);
    bytes.reserve(fs::file_size(file));
  }
  std::string chunk(std::size_t{1} << 16, '\0');
  while (in.read(chunk.data(), std::ssize(chunk)) || in.gcount() > 0) {
    bytes.append(chunk, 0, in.gcount());
    if (bytes.size() > max_bytes) throw refuse(too_large);
  }
  if (in.bad()) throw refuse(last_system_error());
  return bytes;
}

std::string read_text(const fs::path& file, const Place& named_at) {
  return decode_text(read_bytes(file, max_text_bytes, named_at));
}

void write_file(const fs::path& file, std::string_view content) {
  const fs::path draft = file.string() + "." + random_suffix() + ".part";
  std::ofstream out(draft, std::ios::binary);
  out.write(content.data(), std::ssize(content));
  out.close();
  std::error_code error(out ? 0 : errno, std::generic_category());
  if (out) fs::rename(draft, file, error);
  if (!out || error) {
    std::error_code ignored;
    fs::remove(draft, ignored);
    throw std::runtime_error(
        fmt::format("cannot write \"{}\": {}", file.string(), error.message()));
  }
}

bool write_new_file(const fs::path& file, std::string_view content) {
  const fs::path draft = file.string() + "." + random_suffix();
  write_file(draft, content);
  std::error_code error;
  fs::create_hard_link(draft, file, error);
  const bool taken = error == std::errc::file_exists;
  if (error && !taken) fs::rename(draft, file);  // some file systems have no links
  fs::remove(draft);
  return !taken;
}

TemporaryFolder::TemporaryFolder() {
  do {
    path_ = fs::temp_directory_path() / ("fluxlink-" + random_suffix());
  } while (!fs::create_directory(path_));
  fs::permissions(path_, fs::perms::owner_all);
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace fluxlink
