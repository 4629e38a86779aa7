#include "circuit/netlist/cards.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/text.hpp"

namespace fluxlink::circuit {
namespace {

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

std::string_view without_comment(std::string_view line) {
  for (const std::string_view mark : {";", " $", "\t$", " //"}) {
    line = line.substr(0, line.find(mark));
  }
  line = trim(line);
  return line.starts_with('*') || line.starts_with('$') || line.starts_with("//") ? "" : line;
}

void append_words(std::string_view line, Card& card) {
  std::string spaced;
  for (const char letter : line) {
    if (letter == '=') {
      spaced += " = ";
    } else {
      spaced += letter == ',' || letter == '(' || letter == ')' ? ' ' : letter;
    }
  }
  for (const std::string_view word : split_words(spaced)) card.words.emplace_back(word);
}

/// A forgotten title costs the first element, and the rest may still run.
void warn_of_lost_element(std::string_view title, const std::string& file, const Warn& warn) {
  Card card;
  append_words(without_comment(title), card);
  if (card.words.empty()) return;
  const bool element =
      card.words.size() >= 4 &&
      std::string_view("rlcvid").find(card.keyword()[0]) != std::string_view::npos &&
      (std::ranges::any_of(card.words[0], is_digit) ||
       parse_spice_number(card.words.back()).has_value());
  if (element || card.keyword() == ".model" || card.keyword() == ".tran") {
    warn(Place{file, 1}.prefix(
        fmt::format("the first line is the title, so {} is not part of the circuit; if it should "
                    "be, put a title above it",
                    quote(trim(title)))));
  }
}

}  // namespace

std::string Card::keyword() const {
  return lower(words[0]);
}

std::vector<Card> split_cards(std::string_view text, const std::string& file, const Warn& warn) {
  const std::vector<std::string_view> lines = split(text, '\n');
  warn_of_lost_element(lines[0], file, warn);
  std::vector<Card> cards;
  std::optional<Place> control;
  for (std::size_t index = 1; index < lines.size(); ++index) {
    const std::string_view line = without_comment(lines[index]);
    Card card{.place = {file, static_cast<int>(index) + 1}};
    if (line.starts_with('+') && !control) {
      if (cards.empty()) throw InputError(card.place, "this line continues none; remove its +");
      append_words(line.substr(1), cards.back());
      continue;
    }
    append_words(line, card);
    if (card.words.empty()) continue;
    if (control) {
      if (card.keyword() == ".endc") control.reset();
    } else if (card.keyword() == ".control") {
      control = card.place;
      warn(card.place.prefix("the .control block is skipped: its commands are never run"));
    } else if (card.keyword() == ".end") {
      break;
    } else {
      cards.push_back(std::move(card));
    }
  }
  if (control) throw InputError(*control, "this .control block never ends; close it with .endc");
  return cards;
}

std::optional<double> parse_spice_number(std::string_view word) {
  static constexpr std::pair<std::string_view, double> suffixes[] = {
      {"meg", 1e6}, {"mil", 25.4e-6}, {"t", 1e12},      {"g", 1e9},  {"k", 1e3},   {"m", 1e-3},
      {"u", 1e-6},  {"\u00B5", 1e-6}, {"\u03BC", 1e-6}, {"n", 1e-9}, {"p", 1e-12}, {"f", 1e-15}};
  if (word.starts_with('+')) word.remove_prefix(1);
  double value = 0;
  const auto [end, failure] = std::from_chars(word.begin(), word.end(), value);
  if (failure != std::errc()) return std::nullopt;
  const std::string rest = lower({end, word.end()});
  const auto is_letter = [](unsigned char byte) {
    return byte >= 0x80 || (byte >= 'a' && byte <= 'z');
  };
  if (!std::ranges::all_of(rest, is_letter)) return std::nullopt;
  const auto* suffix = std::ranges::find_if(
      suffixes, [&](const auto& entry) { return rest.starts_with(entry.first); });
  if (suffix != std::end(suffixes)) value *= suffix->second;
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

bool CardReader::at_number() const {
  return !done() && parse_spice_number(card_.words[next_]).has_value();
}

bool CardReader::at_setting() const {
  return next_ + 1 < card_.words.size() && card_.words[next_ + 1] == "=";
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

double CardReader::number(std::string_view what) {
  const std::string& text = word(what);
  const std::optional<double> value = parse_spice_number(text);
  if (!value) {
    throw error(fmt::format("{} must be a number such as 4.7k, not {}", what, quote(text)));
  }
  shown_[next_ - 1] = fmt::format("{:.10g}", *value);
  const std::string_view suffix =
      std::string_view(text).substr(text.find_last_of("0123456789.") + 1);
  const bool milli = suffix.starts_with('M') && !lower(suffix).starts_with("meg") &&
                     !lower(suffix).starts_with("mil");
  if (milli || suffix == "F") {
    warn(fmt::format("{} is {:g}: in SPICE, {}", text, *value,
                     milli ? "M is milli; write MEG for mega, or m if milli is meant"
                           : "F is femto; leave it out for farads"));
  }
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

InputError CardReader::error(const std::string& message) const {
  return {card_.place, fmt::format("{}: {}; write it as: {}", card_.words[0], message, form_)};
}

void CardReader::warn(const std::string& message) const {
  warn_(card_.place.prefix(card_.words[0] + ": " + message));
}

}  // namespace fluxlink::circuit
