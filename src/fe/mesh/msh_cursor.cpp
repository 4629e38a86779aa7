#include "fe/mesh/msh_cursor.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>

#include "core/text.hpp"

namespace fluxlink::fe {
namespace {

bool is_space(char byte) {
  return byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t';
}

constexpr std::string_view save_again = "; the file is damaged, so save the mesh again";

}  // namespace

std::string_view MshCursor::open_section() {
  while (at_ < bytes_.size() && is_space(bytes_[at_])) ++at_;
  if (at_ == bytes_.size()) return {};
  section_ = word();
  rest_of_line();
  return section_;
}

void MshCursor::close_section() {
  const std::string closing = "$End" + section_.substr(1);
  const std::string_view found = word();
  if (found == closing) return;
  if (at_ == bytes_.size()) throw truncated();
  throw error(fmt::format("expected {} but found {}{}", closing, quote(found), save_again));
}

void MshCursor::skip_section() {
  at_ = std::min(bytes_.find("$End" + section_.substr(1), at_), bytes_.size());
  word();
}

std::string_view MshCursor::word() {
  while (at_ < bytes_.size() && is_space(bytes_[at_])) ++at_;
  const std::size_t start = at_;
  while (at_ < bytes_.size() && !is_space(bytes_[at_])) ++at_;
  if (at_ == start) throw truncated();
  return bytes_.substr(start, at_ - start);
}

std::string_view MshCursor::rest_of_line() {
  const std::size_t start = at_;
  at_ = std::min(bytes_.find('\n', at_), bytes_.size() - 1) + 1;
  return trim(bytes_.substr(start, at_ - start));
}

std::int64_t MshCursor::text_integer() {
  const std::string_view text = word();
  std::int64_t value = 0;
  const auto [end, failure] = std::from_chars(text.begin(), text.end(), value);
  if (failure == std::errc() && end == text.end()) return value;
  if (at_ == bytes_.size()) throw truncated();
  throw error(fmt::format("expected a whole number in {} but found {}{}", section_, quote(text),
                          save_again));
}

template <class T>
T MshCursor::raw() {
  if (bytes_.size() - at_ < sizeof(T)) throw truncated();
  T value;
  std::memcpy(&value, bytes_.data() + at_, sizeof(T));
  at_ += sizeof(T);
  return value;
}

std::int64_t MshCursor::integer() {
  return binary() ? raw<std::int32_t>() : text_integer();
}

std::int64_t MshCursor::size() {
  return size_bytes_ == 8 ? raw<std::int64_t>() : integer();
}

double MshCursor::real() {
  if (binary()) return raw<double>();
  const std::string_view text = word();
  if (const auto value = parse_number(text)) return *value;
  if (at_ == bytes_.size()) throw truncated();
  throw error(fmt::format("expected a number in {} but found {}{}", section_, quote(text),
                          text.find(',') == std::string_view::npos
                              ? save_again
                              : "; save the mesh with decimal points, not commas"));
}

std::int64_t MshCursor::plausible(std::int64_t count, std::string_view items) const {
  if (count >= 0 && count <= static_cast<std::int64_t>(bytes_.size() - at_) / 2) return count;
  throw error(fmt::format(
      "{} announces {} {}, but the file ends before it could hold them; it is cut short or "
      "damaged, so save or copy the mesh again",
      section_, count, items));
}

InputError MshCursor::error(const std::string& message) const {
  if (binary()) return {{file_}, fmt::format("at byte {}: {}", at_, message)};
  const std::string_view before = bytes_.substr(0, at_ > 0 ? at_ - 1 : 0);
  return {{file_, 1 + static_cast<int>(std::ranges::count(before, '\n'))}, message};
}

InputError MshCursor::truncated() const {
  return error(fmt::format(
      "the file ends inside {}; it is cut short, so save or copy the mesh again", quote(section_)));
}

}  // namespace fluxlink::fe
