#include "circuit/netlist/foreign.hpp"

#include <fmt/core.h>

#include <charconv>

#include "circuit/netlist/models.hpp"
#include "circuit/netlist/number.hpp"
#include "core/text.hpp"

namespace fluxlink::circuit {
namespace {

constexpr std::string_view escape = "_x";

/// The card from a word on, with a plain number for each that ngspice might read otherwise.
std::string with_plain_numbers(const Card& card, std::size_t first, Instance& scope) {
  std::string text;
  for (std::size_t k = first; k < card.words.size(); ++k) {
    const std::string& word = card.words[k];
    const std::size_t end = k + 1 < card.words.size() ? card.starts[k + 1] : card.text.size();
    const std::string_view written = card.from_word(k).substr(0, end - card.starts[k]);
    const bool is_value = card.words[k - 1] == "=" || !card.from_word(k + 1).starts_with('=');
    const bool is_version = k > 1 && lower(card.words[k - 2]) == "version";
    if (written[0] != '"' && is_value && !is_version &&
        (word[0] == '{' || parse_spice_number(word) || scope.has_parameter(lower(word)))) {
      text += fmt::format("{}{}", scope.evaluate(word, card.place),
                          written.substr(std::min(word.size(), written.size())));
    } else {
      text += written;
    }
  }
  return text;
}

/// A code model's port may be in brackets, inverted, or marked with its type.
std::string port_of_code_model(std::string_view word, bool names_source, Instance& scope,
                               std::vector<std::string>& nodes) {
  const std::size_t start = std::min(word.find_first_not_of("[~"), word.size());
  const std::string_view name = word.substr(start, word.find(']', start) - start);
  if (name.empty() || name[0] == '%' || lower(name) == "null") return std::string(word);
  const std::string flat = names_source ? spice_name('v', scope.full_name(name))
                                        : spice_name('n', nodes.emplace_back(scope.node(name)));
  return fmt::format("{}{}{}", word.substr(0, start), flat, word.substr(start + name.size()));
}

std::vector<Instance::Model> models_named(const std::string& name, Instance& scope) {
  if (const std::optional<Instance::Model> model = scope.find_model(name)) return {*model};
  return scope.binned_models(name);
}

void flatten_card(const Card& card, Instance& scope, part::Foreign& foreign) {
  const char letter = card.keyword()[0];
  const std::vector<std::string> words = positional_words(card);
  const bool has_model = std::string_view("tvi").find(letter) == std::string_view::npos;
  std::size_t count = letter == 't' ? 4 : letter == 'a' ? 1 : 2;
  if (std::string_view("qmjz").find(letter) != std::string_view::npos) count = 3;
  if (words.size() < count) throw InputError(card.place, "a node is missing; give it all of them");
  std::size_t model_at = count;
  while (has_model && model_at < words.size() && models_named(words[model_at], scope).empty())
    ++model_at;
  if (has_model && model_at == words.size()) {
    scope.model(words.back(), card.place);
    throw InputError(card.place, "a node is missing; give it all of them");
  }
  if (std::string_view("rlc").find(letter) == std::string_view::npos) count = model_at;

  foreign.card = spice_name(letter, scope.full_name(card.words[0]));
  for (std::size_t k = 0; k < count; ++k) {
    foreign.card +=
        " " + (letter == 'a'
                   ? port_of_code_model(words[k], k > 0 && words[k - 1].ends_with("%vnam"), scope,
                                        foreign.nodes)
                   : spice_name('n', foreign.nodes.emplace_back(scope.node(words[k]))));
  }
  if (has_model) {
    const std::vector<Instance::Model> models = models_named(words[model_at], scope);
    for (std::size_t k = count; k < model_at; ++k)
      foreign.card += fmt::format(" {}", scope.evaluate(words[k], card.place));
    foreign.card += " " + spice_name('m', models[0].owner->full_name(words[model_at]));
    for (const Instance::Model& model : models) {
      const Card whole = whole_card(model);
      foreign.models.push_back(fmt::format(".model {} {}",
                                           spice_name('m', model.owner->full_name(whole.words[1])),
                                           with_plain_numbers(whole, 2, *model.owner)));
    }
  }
  foreign.card += " " + with_plain_numbers(card, model_at + (has_model ? 2 : 1), scope);
  if (scope.copies() != 1) foreign.card += fmt::format(" m={}", scope.copies());
}

}  // namespace

std::string spice_name(char kind, std::string_view name) {
  if (kind == 'n' && name == "0") return "0";
  const std::string small = lower(name);
  std::string plain = {kind, '.'};
  for (std::size_t k = 0; k < small.size(); ++k) {
    const char sign = small[k];
    const bool stays = (sign >= 'a' && sign <= 'z') || is_digit(sign) || sign == '.' ||
                       (sign == '_' && small.compare(k, escape.size(), escape) != 0);
    plain += stays ? std::string(1, sign)
                   : fmt::format("{}{:02x}", escape, static_cast<unsigned char>(sign));
  }
  return plain;
}

std::string name_from_spice(std::string_view plain) {
  std::string name;
  while (!plain.empty()) {
    int code = 0;
    const bool escaped = plain.starts_with(escape) && plain.size() >= 4 &&
                         std::from_chars(&plain[2], &plain[2] + 2, code, 16).ptr == &plain[2] + 2;
    name += escaped ? static_cast<char>(code) : plain[0];
    plain.remove_prefix(escaped ? 4 : 1);
  }
  return name;
}

part::Foreign read_foreign(const Card& card, Instance& scope, const std::string& what) {
  const auto refusal = [&](std::string_view remedy) {
    return InputError(card.place,
                      fmt::format("{} is {}, which is not supported by our simulator; {}",
                                  quote(card.words[0]), what, remedy));
  };
  part::Foreign foreign{.refusal = refusal("run it in a case with --simulator ngspice")};
  try {
    flatten_card(card, scope, foreign);
  } catch (const InputError& flaw) {
    foreign.flaw = flaw;
    foreign.refusal = refusal(fmt::format("nor can ngspice have it yet ({})", flaw.what()));
  }
  return foreign;
}

}  // namespace fluxlink::circuit
