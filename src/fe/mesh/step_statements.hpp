#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace fluxlink::fe {

/// The numbered statements of a STEP file. Outside of strings they are in lower case, with no
/// comments and no spaces.
struct StepStatements {
  explicit StepStatements(std::string_view text);

  /// Empty if there is none.
  [[nodiscard]] std::string_view at(long number) const;

  std::vector<long> numbers;  ///< in the file's order
  std::unordered_map<long, std::string> by_number;
  std::size_t end = 0;  ///< of the closing statement; 0 if there is none
};

/// The numbers that a statement, or a part of one, refers to.
std::vector<long> references_in(std::string_view text);

/// What lies between `open` and the next `close`; empty if there is no such thing.
std::string_view between(std::string_view text, std::string_view open, char close);

/// The statement's first string as UTF-8.
std::string first_string(std::string_view statement);

}  // namespace fluxlink::fe
