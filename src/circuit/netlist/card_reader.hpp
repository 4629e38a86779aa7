#pragma once

#include "circuit/netlist/hierarchy.hpp"

namespace fluxlink::circuit {

/// Reads a card's words from left to right, after its first.
class CardReader {
 public:
  /// `form` shows in messages how the card is written.
  CardReader(const Card& card, Instance& scope, std::string_view form)
      : card_(card), scope_(scope), form_(form), shown_(card.words) {}

  [[nodiscard]] bool done() const { return next_ >= card_.words.size(); }
  /// Whether a number or an expression comes next.
  [[nodiscard]] bool at_number() const;
  /// Takes the next word if it is this one, in any letter case, and an "=" after it.
  bool take(std::string_view keyword);
  const std::string& word(std::string_view what);
  /// The node's name in the flat circuit.
  std::string node();
  /// The name of the next NAME=VALUE, in lower case.
  std::string setting();
  /// Passes over the value of a setting, if it has one.
  void skip_value();
  double number(std::string_view what);
  double non_negative(std::string_view what);
  double positive(std::string_view what);
  /// Throws if there are words left.
  void finish() const;

  /// The card again, with full names and plain numbers.
  [[nodiscard]] std::string understood() const;

  [[nodiscard]] InputError error(const std::string& message) const;
  void warn(const std::string& message) const;

 private:
  [[nodiscard]] bool at_setting() const {
    return next_ + 1 < card_.words.size() && card_.words[next_ + 1] == "=";
  }

  const Card& card_;
  Instance& scope_;
  std::string_view form_;
  std::vector<std::string> shown_;
  std::size_t next_ = 1;
};

}  // namespace fluxlink::circuit
