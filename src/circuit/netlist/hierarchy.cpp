#include "circuit/netlist/hierarchy.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "circuit/netlist/expression.hpp"
#include "core/constants.hpp"
#include "core/text.hpp"

namespace fluxlink::circuit {
namespace {

/// Where each NAME= starts, and its "=", outside brackets and quotes.
std::vector<std::pair<std::size_t, std::size_t>> find_assignments(std::string_view text) {
  std::vector<std::pair<std::size_t, std::size_t>> found;
  int depth = 0;
  bool quoted = false;
  for (std::size_t at = 1; at < text.size(); ++at) {
    depth += text[at] == '{' || text[at] == '(' ? 1 : text[at] == '}' || text[at] == ')' ? -1 : 0;
    quoted = quoted != (text[at] == '\'');
    const bool compares = std::string_view("=<>!").find(text[at - 1]) != std::string_view::npos ||
                          text.substr(at).starts_with("==");
    if (text[at] != '=' || depth > 0 || quoted || compares) continue;
    const std::size_t name_end = text.find_last_not_of(" \t", at - 1);
    const std::size_t start = text.find_last_of(" \t,:=}'", name_end) + 1;
    found.emplace_back(start, at);
  }
  return found;
}

void add_new(Parameters& all, const Parameters& more) {
  for (const auto& [name, parameter] : more) {
    if (all.emplace(name, parameter).second) continue;
    throw InputError(parameter.place,
                     fmt::format("parameter {} is already set on line {}; remove one", quote(name),
                                 all[name].place.line));
  }
}

Definition open_subcircuit(const Card& card, const Definition& around) {
  const std::vector<std::string> words = positional_words(card);
  if (words.empty())
    throw InputError(card.place, "the name is missing; write .subckt NAME NODE...");
  if (std::ranges::count(around.subcircuits, words[0], &Definition::name) > 0) {
    throw InputError(card.place,
                     fmt::format("subcircuit {} is defined twice; remove one", quote(words[0])));
  }
  const std::vector<std::string> ports(words.begin() + 1, words.end());
  const std::set<std::string> distinct(ports.begin(), ports.end());
  if (distinct.size() < ports.size() || distinct.contains("0")) {
    throw InputError(card.place,
                     "a port is listed twice, or is node 0; give each a name of its own");
  }
  return {
      .name = words[0], .place = card.place, .ports = ports, .parameters = read_assignments(card)};
}

}  // namespace

Parameters read_assignments(const Card& card) {
  const std::string_view text = card.text;
  const auto found = find_assignments(text);
  Parameters parameters;
  for (std::size_t k = 0; k < found.size(); ++k) {
    const auto [start, equals] = found[k];
    const std::string name = lower(trim(text.substr(start, equals - start)));
    const std::size_t end =
        k + 1 < found.size() ? std::max(found[k + 1].first, equals + 1) : text.size();
    std::string expression(trim(text.substr(equals + 1, end - equals - 1)));
    std::erase(expression, '\'');
    if (expression.ends_with(',')) expression.pop_back();
    if (name.empty() || name.find_first_of("0123456789.") == 0 || expression.empty()) {
      throw InputError(card.place, "a parameter needs a name and a value; write NAME=VALUE");
    }
    add_new(parameters, {{name, {expression, card.place}}});
  }
  return parameters;
}

std::vector<std::string> positional_words(const Card& card) {
  std::vector<std::string> words;
  for (std::size_t k = 1; k < card.words.size(); ++k) {
    const std::string word = lower(card.words[k]);
    if (word.starts_with("params:") || (k + 1 < card.words.size() && card.words[k + 1] == "="))
      break;
    words.push_back(word);
  }
  return words;
}

Definition build_hierarchy(std::vector<Card> cards) {
  std::vector<Definition> open(1);
  for (Card& card : cards) {
    const std::string keyword = card.keyword();
    Definition& current = open.back();
    if (keyword == ".subckt") {
      if (open.size() > deepest_nesting) {
        throw InputError(card.place,
                         fmt::format("subcircuits nest over {} deep; look for a missing .ends",
                                     deepest_nesting));
      }
      open.push_back(open_subcircuit(card, current));
    } else if (keyword == ".ends") {
      if (open.size() == 1) throw InputError(card.place, "this .ends closes no .subckt; remove it");
      open[open.size() - 2].subcircuits.push_back(std::move(current));
      open.pop_back();
    } else if (keyword == ".param") {
      const Parameters more = read_assignments(card);
      if (more.empty() || !positional_words(card).empty())
        throw InputError(card.place, "write .param NAME=VALUE");
      add_new(current.parameters, more);
    } else if (keyword == ".model") {
      if (card.words.size() < 3) throw InputError(card.place, "write .model NAME TYPE(...)");
      if (!current.models.emplace(lower(card.words[1]), card).second) {
        throw InputError(
            card.place, fmt::format("model {} is defined twice; remove one", quote(card.words[1])));
      }
    } else {
      (keyword[0] == '.' ? current.commands : current.elements).push_back(std::move(card));
    }
  }
  if (open.size() > 1)
    throw InputError(open.back().place, "this .subckt never ends; close it with .ends");
  return std::move(open[0]);
}

Instance::Instance(Instance& parent, const Card& use)
    : definition_(parent.subcircuit(use)),
      warn_(parent.warn_),
      parent_(&parent),
      depth_(parent.depth_ + 1),
      prefix_(parent.full_name(use.words[0]) + ".") {
  if (depth_ > deepest_nesting || prefix_.size() > 1000) {
    throw InputError(use.place, fmt::format("subcircuits nest over {} deep, or to a name of over "
                                            "1000 letters; look for one that uses itself",
                                            deepest_nesting));
  }
  const std::vector<std::string> words = positional_words(use);
  if (words.size() != definition_.ports.size() + 1) {
    throw InputError(use.place,
                     fmt::format("{} has {} nodes; give one for each port of {}: {}", use.words[0],
                                 words.size() - 1, definition_.name, join(definition_.ports)));
  }
  for (std::size_t k = 0; k + 1 < words.size(); ++k)
    outer_nodes_[definition_.ports[k]] = parent.node(words[k]);
  for (const auto& [name, given] : read_assignments(use)) {
    if (!definition_.parameters.contains(name)) {
      throw InputError(use.place,
                       fmt::format("{} has no parameter {}{}", definition_.name, quote(name),
                                   suggest(name, keys_of(definition_.parameters), "It has")));
    }
    values_[name] = parent.evaluate(given.expression, use.place);
  }
}

const Definition& Instance::subcircuit(const Card& use) const {
  const std::vector<std::string> words = positional_words(use);
  if (words.empty()) throw InputError(use.place, "write Xname NODE... SUBCIRCUIT [NAME=VALUE]...");
  std::vector<std::string> known;
  for (const Instance* scope = this; scope != nullptr; scope = scope->parent_) {
    const std::vector<Definition>& all = scope->definition_.subcircuits;
    const auto found = std::ranges::find(all, words.back(), &Definition::name);
    if (found != all.end()) return *found;
    for (const Definition& other : all) known.push_back(other.name);
  }
  throw InputError(
      use.place,
      fmt::format("subcircuit {} is not defined; add its .subckt, or .include its file{}",
                  quote(words.back()), suggest(words.back(), known, "The netlist has")));
}

std::string Instance::node(std::string_view name) const {
  std::string node = lower(name);
  if (const auto port = outer_nodes_.find(node); port != outer_nodes_.end()) return port->second;
  const Instance* top = this;
  while (top->parent_ != nullptr) top = top->parent_;
  return node == "0" || node == "gnd" || top->outer_nodes_.contains(node) ? node : full_name(node);
}

void Instance::make_global(std::string_view node) {
  main().outer_nodes_[lower(node)] = lower(node);
}

double Instance::evaluate(std::string_view expression, const Place& place) {
  if (const std::optional<double> number = parse_spice_number(expression);
      number && !doubt_about_suffix(expression))
    return *number;
  return evaluate_expression(
      expression, [&](const std::string& name) { return parameter(name, place); }, place, warn_);
}

bool Instance::has_parameter(const std::string& name) const {
  return definition_.parameters.contains(name) ||
         (parent_ != nullptr && parent_->has_parameter(name));
}

double Instance::parameter(const std::string& name, const Place& place) {
  if (!has_parameter(name)) {
    if (name == "pi") return pi;
    throw InputError(place,
                     fmt::format("parameter {} is not defined; add a .param line{}", quote(name),
                                 suggest(name, keys_of(definition_.parameters), "There are")));
  }
  const auto own = definition_.parameters.find(name);
  if (own == definition_.parameters.end()) return parent_->parameter(name, place);
  const auto [entry, is_new] = values_.try_emplace(name);
  if (entry->second) return *entry->second;
  if (!is_new || ++main().open_evaluations_ > 10 * deepest_nesting) {
    throw InputError(
        own->second.place,
        fmt::format(
            "parameter {} depends on itself, or on a chain of over {} others; give it a value",
            quote(name), 10 * deepest_nesting));
  }
  entry->second = evaluate(own->second.expression, own->second.place);
  --main().open_evaluations_;
  return *entry->second;
}

std::pair<const Card*, Instance*> Instance::model(const std::string& name, const Place& place) {
  for (Instance* scope = this; scope != nullptr; scope = scope->parent_) {
    const auto found = scope->definition_.models.find(lower(name));
    if (found != scope->definition_.models.end()) return {&found->second, scope};
  }
  throw InputError(
      place, fmt::format("model {} is not defined; add its .model line, or .include its file{}",
                         quote(name),
                         suggest(name, keys_of(main().definition_.models), "The netlist has")));
}

}  // namespace fluxlink::circuit
