#include "circuit/netlist/card_reader.hpp"

#include <fmt/core.h>

#include "circuit/netlist/expression.hpp"
#include "core/text.hpp"

namespace fluxlink::circuit {

bool CardReader::at_number() const {
  if (done() || at_setting()) return false;
  const std::string& text = card_.words[next_];
  return text[0] == '{' || parse_spice_number(text).has_value();
}

bool CardReader::take(std::string_view keyword) {
  if (done() || lower(card_.words[next_]) != keyword) return false;
  next_ += at_setting() ? 2 : 1;
  return true;
}

const std::string& CardReader::word(std::string_view what) {
  if (done() || card_.words[next_] == "=") throw error(fmt::format("{} is missing", what));
  return card_.words[next_++];
}

std::string CardReader::node() {
  if (at_setting() || (!done() && card_.words[next_][0] == '{')) {
    throw error(fmt::format("{} is no node; only linear elements are supported",
                            quote(card_.words[next_])));
  }
  const std::string name = scope_.node(word("a node"));
  return shown_[next_ - 1] = name;
}

std::string CardReader::setting() {
  const bool with_equals = at_setting();
  std::string name = lower(word("a name"));
  if (with_equals) ++next_;
  return name;
}

void CardReader::skip_value() {
  if (!done() && (card_.words[next_ - 1] == "=" || at_number())) ++next_;
}

double CardReader::number(std::string_view what) {
  const std::string& text = word(what);
  std::optional<double> value = parse_spice_number(text);
  if (value) {
    if (const auto doubt = doubt_about_suffix(text)) warn(*doubt);
  } else if (text[0] == '{' || scope_.has_parameter(lower(text))) {
    value = scope_.evaluate(text, card_.place);
  } else {
    throw error(fmt::format("{} must be a number such as 4.7k, or an expression in braces, not {}",
                            what, quote(text)));
  }
  shown_[next_ - 1] = fmt::format("{:.10g}", *value);
  return *value;
}

double CardReader::non_negative(std::string_view what) {
  const double value = number(what);
  if (value < 0) throw error(fmt::format("{} must not be negative", what));
  return value;
}

double CardReader::positive(std::string_view what) {
  const double value = number(what);
  if (value <= 0) throw error(fmt::format("{} must be above 0", what));
  return value;
}

void CardReader::finish() const {
  if (done()) return;
  throw error(fmt::format("{} is not expected here{}", quote(card_.words[next_]),
                          at_number() ? " (decimals take a point, not a comma)" : ""));
}

std::string CardReader::understood() const {
  return scope_.full_name(join(shown_, " "));
}

InputError CardReader::error(const std::string& message) const {
  const std::string name = quote(card_.words[0]);
  return {card_.place,
          fmt::format("{}: {}; write it as: {}", name.substr(1, name.size() - 2), message, form_)};
}

void CardReader::warn(const std::string& message) const {
  scope_.warn()(card_.place.prefix(card_.words[0] + ": " + message));
}

}  // namespace fluxlink::circuit
