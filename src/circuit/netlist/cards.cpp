#include "circuit/netlist/cards.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "circuit/netlist/expression.hpp"
#include "core/files.hpp"
#include "core/text.hpp"

namespace fluxlink::circuit {
namespace fs = std::filesystem;
namespace {

std::string_view without_comment(std::string_view line) {
  for (const std::string_view mark : {";", " $", "\t$", " //"})
    line = line.substr(0, line.find(mark));
  line = trim(line);
  return line.starts_with('*') || line.starts_with('$') || line.starts_with("//") ? "" : line;
}

/// An expression that is never closed keeps its opening sign alone, and is refused where it is
/// used.
std::vector<std::string> split_into_words(std::string_view text) {
  constexpr std::string_view separators = " \t\f\v,()";
  std::vector<std::string> words;
  while (!text.empty()) {
    std::size_t length = 1;
    if (text[0] == '{' || text[0] == '\'') {
      const std::size_t end = text.find(text[0] == '{' ? '}' : '\'', 1);
      length = std::min(end, text.size() - 1) + 1;
      words.push_back("{" + std::string(text.substr(1, end - 1)) + (end < length ? "}" : ""));
    } else if (separators.find(text[0]) == std::string_view::npos) {
      if (text[0] != '=') length = std::min(text.find_first_of(" \t\f\v,()={"), text.size());
      words.emplace_back(text.substr(0, length));
    }
    text.remove_prefix(length);
  }
  return words;
}

/// A forgotten title costs the first element, and the rest may still run.
void warn_of_lost_element(std::string_view title, const std::string& file, const Warn& warn) {
  const std::vector<std::string> words = split_into_words(without_comment(title));
  if (words.empty()) return;
  const std::string first = lower(words[0]);
  const bool element = words.size() >= 4 && first.find_first_of("rlcvidkefghsx") == 0 &&
                       (first.find_first_of("0123456789") != std::string::npos ||
                        parse_spice_number(words.back()).has_value());
  if (element || (first[0] == '.' && first != ".title")) {
    warn(Place{file, 1}.prefix(
        fmt::format("the first line is the title, so {} is not part of the circuit; if it should "
                    "be, put a title above it",
                    quote(trim(title)))));
  }
}

class Splitter {
 public:
  explicit Splitter(const Warn& warn) : warn_(warn) {}

  void add_file(std::string_view text, const std::string& file, int depth) {
    std::optional<Place> control;
    for (Card& card : join_lines(text, file, depth == 0)) {
      card.words = split_into_words(card.text);
      if (card.words.empty()) continue;
      const std::string keyword = card.keyword();
      if (control) {
        if (keyword == ".endc") control.reset();
      } else if (keyword == ".control") {
        control = card.place;
        warn_(card.place.prefix("the .control block is skipped: its commands are never run"));
      } else if (keyword == ".end") {
        // As in SPICE, only the main file's ends anything.
        if (depth == 0) break;
      } else if (keyword == ".include" || keyword == ".inc" || keyword == ".lib") {
        include(card, depth + 1);
      } else {
        cards.push_back(std::move(card));
      }
    }
    if (control) throw InputError(*control, "this .control block never ends; close it with .endc");
  }

  std::vector<Card> cards;

 private:
  std::vector<Card> join_lines(std::string_view text, const std::string& file, bool has_title) {
    std::vector<Card> joined;
    Place place{file};
    for (const std::string_view whole : split(text, '\n')) {
      if (++place.line == 1 && has_title) {
        warn_of_lost_element(whole, file, warn_);
        continue;
      }
      const std::string_view line = without_comment(whole);
      if (line.starts_with('+')) {
        if (joined.empty()) throw InputError(place, "this line continues none; remove its +");
        joined.back().text += " " + std::string(line.substr(1));
      } else if (!line.empty()) {
        if (++count_ > most_cards) {
          throw InputError(
              place,
              fmt::format("the netlist has over {} lines with its included files; make it smaller",
                          most_cards));
        }
        joined.push_back({.text = std::string(line), .place = place});
      }
    }
    return joined;
  }

  void include(const Card& card, int depth) {
    std::string name(trim(std::string_view(card.text).substr(
        std::min(card.text.find_first_of(" \t\"'"), card.text.size()))));
    const bool quoted =
        name.size() >= 2 && (name[0] == '"' || name[0] == '\'') && name.back() == name[0];
    if (quoted) name = name.substr(1, name.size() - 2);
    if (name.empty() || (card.keyword() == ".lib" && !quoted && card.words.size() > 2)) {
      throw InputError(
          card.place,
          "name one whole file, as in .include \"models.lib\"; sections of a library are not read");
    }
    if (depth > deepest_include) {
      throw InputError(
          card.place,
          fmt::format("files include each other over {} deep; look for one that includes itself",
                      deepest_include));
    }
    std::ranges::replace(name, '\\', '/');
    const fs::path file = fs::path(card.place.file).parent_path() / name;
    const std::string text = read_text(file, card.place);
    bytes_ += text.size() + 4096;  // opening a file counts too, or empty ones could go on for ever
    if (bytes_ > max_text_bytes) {
      throw InputError(
          card.place, fmt::format("the included files add up to over {} MB; include each only once",
                                  max_text_bytes >> 20));
    }
    add_file(text, file.string(), depth);
  }

  const Warn& warn_;
  std::size_t count_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace

std::string Card::keyword() const {
  return lower(words[0]);
}

std::vector<Card> split_cards(std::string_view text, const std::string& file, const Warn& warn) {
  Splitter splitter(warn);
  splitter.add_file(text, file, 0);
  return std::move(splitter.cards);
}

}  // namespace fluxlink::circuit
