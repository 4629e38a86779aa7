#include "fe/mesh/step_statements.hpp"

#include <algorithm>
#include <charconv>

#include "core/text.hpp"

namespace fluxlink::fe {
namespace {

/// From groups of hexadecimal digits that are UTF-16 code units.
std::string from_hexadecimal(std::string_view digits, std::size_t per_unit) {
  std::string utf16 = "\xFE\xFF";
  for (; digits.size() >= per_unit; digits.remove_prefix(per_unit)) {
    unsigned unit = 0;
    std::from_chars(digits.data(), digits.data() + per_unit, unit, 16);
    utf16 += {static_cast<char>(unit >> 8), static_cast<char>(unit)};
  }
  return decode_text(utf16);
}

}  // namespace

StepStatements::StepStatements(std::string_view text) {
  std::string statement;
  bool in_string = false;
  for (std::size_t at = 0; at < text.size() && end == 0; ++at) {
    const char letter = text[at];
    if (letter == '\'') in_string = !in_string;
    if (in_string) {
      if (letter != '\n') statement += letter;
    } else if (text.substr(at, 2) == "/*") {
      at = std::min(text.find("*/", at + 2), text.size()) + 1;
    } else if (letter == ';') {
      if (statement == "end-iso-10303-21") end = at + 1;
      const std::size_t equals = statement.find('=');
      for (const long number : references_in(std::string_view(statement).substr(0, equals))) {
        if (by_number.try_emplace(number, statement.substr(equals + 1)).second)
          numbers.push_back(number);
      }
      statement.clear();
    } else if (static_cast<unsigned char>(letter) > ' ') {
      statement += letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    }
  }
}

std::string_view StepStatements::at(long number) const {
  const auto found = by_number.find(number);
  return found == by_number.end() ? std::string_view() : found->second;
}

std::vector<long> references_in(std::string_view text) {
  std::vector<long> numbers;
  bool in_string = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '\'') in_string = !in_string;
    if (text[at] == '#' && !in_string)
      std::from_chars(text.data() + at + 1, text.data() + text.size(), numbers.emplace_back());
  }
  return numbers;
}

std::string_view between(std::string_view text, std::string_view open, char close) {
  const std::size_t start = text.find(open);
  if (start == std::string_view::npos) return {};
  text.remove_prefix(start + open.size());
  return text.substr(0, text.find(close));
}

std::string first_string(std::string_view statement) {
  std::string text;
  std::string_view rest = statement.substr(std::min(statement.find('\''), statement.size()));
  const auto skip = [&](std::size_t count) { rest.remove_prefix(std::min(count, rest.size())); };
  for (skip(1); !rest.empty() && (rest[0] != '\'' || rest.starts_with("''"));) {
    if (rest.starts_with("\\X2\\")) {
      const std::string_view digits = between(rest, "\\X2\\", '\\');
      text += from_hexadecimal(digits, 4);
      skip(digits.size() + 8);  // and the closing \X0\.
    } else if (rest.starts_with("\\X\\")) {
      text += from_hexadecimal(rest.substr(3, 2), 2);
      skip(5);
    } else {
      text += rest[0];
      skip(rest.starts_with("''") || rest.starts_with("\\\\") ? 2 : 1);
    }
  }
  return text;
}

}  // namespace fluxlink::fe
