#include "circuit/netlist/expression.hpp"

#include <fmt/core.h>
#include <muParser.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/text.hpp"

namespace fluxlink::circuit {
namespace {

bool is_letter(char byte) {
  return (byte & 0x80) != 0 || (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z');
}

bool is_digit(char byte) {
  return byte >= '0' && byte <= '9';
}

/// muParser with the functions that netlists use. Making one takes far longer than an expression.
mu::Parser& calculator() {
  thread_local mu::Parser parser = [] {
    mu::Parser made;
    made.DefineFun(
        "pow", +[](double x, double y) { return std::pow(x, y); });
    made.DefineFun(
        "pwr", +[](double x, double y) { return std::pow(std::abs(x), y); });
    made.DefineFun(
        "floor", +[](double x) { return std::floor(x); });
    made.DefineFun(
        "ceil", +[](double x) { return std::ceil(x); });
    made.DefineFun(
        "int", +[](double x) { return std::trunc(x); });
    made.DefineFun(
        "sgn", +[](double x) { return x > 0   ? 1.0
                                      : x < 0 ? -1.0
                                              : 0.0; });
    return made;
  }();
  return parser;
}

/// The length of the number or the name that `text` starts with, else 0.
std::size_t operand_length(std::string_view text) {
  if (is_digit(text[0]) || text[0] == '.') {
    double ignored = 0;
    const char* end = std::from_chars(text.begin(), text.end(), ignored).ptr;
    return std::find_if_not(end, text.end(), is_letter) - text.begin();
  }
  const auto in_name = [](char byte) { return is_letter(byte) || is_digit(byte) || byte == '_'; };
  return std::ranges::find_if_not(text, in_name) - text.begin();
}

}  // namespace

std::optional<double> parse_spice_number(std::string_view word) {
  static constexpr std::pair<std::string_view, double> suffixes[] = {
      {"meg", 1e6}, {"mil", 25.4e-6}, {"t", 1e12},      {"g", 1e9},  {"k", 1e3},   {"m", 1e-3},
      {"u", 1e-6},  {"\u00B5", 1e-6}, {"\u03BC", 1e-6}, {"n", 1e-9}, {"p", 1e-12}, {"f", 1e-15}};
  if (word.starts_with('+')) word.remove_prefix(1);
  double value = 0;
  const auto [end, failure] = std::from_chars(word.begin(), word.end(), value);
  if (failure != std::errc() || !std::all_of(end, word.end(), is_letter)) return std::nullopt;
  const std::string rest = lower({end, word.end()});
  const auto* suffix = std::ranges::find_if(
      suffixes, [&](const auto& entry) { return rest.starts_with(entry.first); });
  if (suffix != std::end(suffixes)) value *= suffix->second;
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

std::optional<std::string> doubt_about_suffix(std::string_view word) {
  const std::string_view suffix = word.substr(word.find_last_of("0123456789.") + 1);
  const bool milli = suffix.starts_with('M') && !lower(suffix).starts_with("meg") &&
                     !lower(suffix).starts_with("mil");
  if (!milli && suffix != "F") return std::nullopt;
  return fmt::format("{} is {:g}: in SPICE, {}", word, parse_spice_number(word).value_or(0),
                     milli ? "M is milli; write MEG for mega, or m if milli is meant"
                           : "F is femto; leave it out for farads");
}

// Numbers and parameters are replaced by their values first. muParser then needs to know neither
// suffixes nor scopes, and is never entered twice at once.
double evaluate_expression(std::string_view text,
                           const std::function<double(const std::string&)>& lookup,
                           const Place& place, const Warn& warn) {
  const auto refuse = [&](const std::string& why) {
    return InputError(place, fmt::format("the expression {} {}", quote(text), why));
  };
  std::string plain;
  for (std::string_view rest = trim(text); !rest.empty();) {
    std::size_t length = operand_length(rest);
    const std::string_view operand = rest.substr(0, length);
    if (length == 0) {
      length = rest.starts_with("**") ? 2 : 1;
      if (rest[0] == '\0' || rest[0] == '"')
        throw refuse("has a sign that is no operator; remove it");
      plain += length == 2 ? '^' : rest[0] == '{' ? '(' : rest[0] == '}' ? ')' : rest[0];
    } else if (is_digit(operand[0]) || operand[0] == '.') {
      const std::optional<double> number = parse_spice_number(operand);
      if (!number) throw refuse(fmt::format("has {}, which is no number; mend it", quote(operand)));
      if (const auto doubt = doubt_about_suffix(operand)) warn(place.prefix(*doubt));
      plain += fmt::format("({})", *number);
    } else if (trim(rest.substr(length)).starts_with('(')) {
      if (!calculator().GetFunDef().contains(lower(operand))) {
        throw refuse(fmt::format(
            "calls {}, which is not known; use sqrt, exp, log, pow, min, max or the like",
            quote(operand)));
      }
      plain += lower(operand);
    } else {
      plain += fmt::format("({})", lookup(lower(operand)));
    }
    rest = trim(rest.substr(length));
  }
  try {
    calculator().SetExpr(plain);
    const double value = calculator().Eval();
    if (calculator().GetNumResults() != 1) throw mu::ParserError();
    if (!std::isfinite(value)) throw refuse("has no finite value; look for a division by 0");
    return value;
  } catch (const mu::ParserError&) {
    throw refuse(
        "is not well formed; check its brackets and operators, and note that decimals take a "
        "point");
  }
}

}  // namespace fluxlink::circuit
