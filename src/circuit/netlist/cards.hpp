#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.hpp"
#include "core/text.hpp"

namespace fluxlink::circuit {

/// One statement of a netlist, with its continuation lines.
struct Card {
  /// As written. Commas and parentheses only separate; "=" is a word of its own.
  std::vector<std::string> words;
  Place place;

  /// The first word, in lower case.
  [[nodiscard]] std::string keyword() const;
};

/// Splits a netlist by SPICE's rules: the first line is a title, "*" starts a comment line, ";" and
/// " $" a comment at the end of one, "+" continues, and .end ends. A .control block is left out.
std::vector<Card> split_cards(std::string_view text, const std::string& file, const Warn& warn);

/// A number with SPICE's suffixes: T, G, MEG, K, M (milli), MIL, U, N, P, F. Letters after that,
/// such as a unit, are ignored.
std::optional<double> parse_spice_number(std::string_view word);

/// Reads a card's words from left to right, after its first.
class CardReader {
 public:
  /// `form` shows in messages how the card is written.
  CardReader(const Card& card, std::string_view form, const Warn& warn)
      : card_(card), form_(form), warn_(warn) {}

  [[nodiscard]] bool done() const { return next_ >= card_.words.size(); }
  [[nodiscard]] bool at_number() const;
  /// Whether a name and "=" come next.
  [[nodiscard]] bool at_setting() const;
  /// Takes the next word if it is this one, in any letter case, and an "=" after it.
  bool take(std::string_view keyword);
  const std::string& word(std::string_view what);
  double number(std::string_view what);
  double non_negative(std::string_view what);
  double positive(std::string_view what);
  /// Throws if there are words left.
  void finish() const;

  /// The card again, with the numbers that were read written plainly.
  [[nodiscard]] std::string understood() const { return join(shown_, " "); }

  [[nodiscard]] InputError error(const std::string& message) const;
  void warn(const std::string& message) const;

 private:
  const Card& card_;
  std::string_view form_;
  const Warn& warn_;
  std::size_t next_ = 1;
  std::vector<std::string> shown_ = card_.words;
};

}  // namespace fluxlink::circuit
