#pragma once

#include <map>
#include <optional>

#include "circuit/netlist/cards.hpp"

namespace fluxlink::circuit {

inline constexpr int deepest_nesting = 64;  ///< of subcircuits

struct Parameter {
  std::string expression;
  Place place;
};
using Parameters = std::map<std::string, Parameter>;

/// The NAME=EXPRESSION pairs of a card, from its first one on.
Parameters read_assignments(const Card& card);

/// The words between a card's first and its assignments.
std::vector<std::string> positional_words(const Card& card);

/// The main circuit, or a .subckt in it. Names are in lower case.
struct Definition {
  std::string name;
  Place place;
  std::vector<std::string> ports;
  Parameters parameters;
  std::map<std::string, Card> models;
  std::vector<Definition> subcircuits;
  std::vector<Card> elements;
  std::vector<Card> commands;  ///< all others that start with a dot
};

Definition build_hierarchy(std::vector<Card> cards);

/// One use of a definition. It looks for parameters, models and subcircuits in itself, and then in
/// the instances that it is used by.
class Instance {
 public:
  /// The main circuit. The arguments must outlive it.
  Instance(const Definition& main, const Warn& warn) : definition_(main), warn_(warn) {}
  /// What the X card `use` in `parent` makes.
  Instance(Instance& parent, const Card& use);

  [[nodiscard]] const Definition& definition() const { return definition_; }
  [[nodiscard]] const Warn& warn() const { return warn_; }

  /// "x1.x2.name"
  [[nodiscard]] std::string full_name(std::string_view name) const {
    return prefix_ + std::string(name);
  }
  /// The node's name in the flat circuit.
  [[nodiscard]] std::string node(std::string_view name) const;
  void make_global(std::string_view node);

  double evaluate(std::string_view expression, const Place& place);
  [[nodiscard]] bool has_parameter(const std::string& name) const;

  /// The .model card, and the instance that its expressions belong to.
  std::pair<const Card*, Instance*> model(const std::string& name, const Place& place);

 private:
  double parameter(const std::string& name, const Place& place);
  [[nodiscard]] const Definition& subcircuit(const Card& use) const;
  [[nodiscard]] Instance& main() { return parent_ == nullptr ? *this : parent_->main(); }

  const Definition& definition_;
  const Warn& warn_;
  Instance* parent_ = nullptr;
  int depth_ = 0;
  std::string prefix_;
  std::map<std::string, std::string> outer_nodes_;       // ports; in the main circuit, global nodes
  std::map<std::string, std::optional<double>> values_;  // empty while one is being evaluated
  int open_evaluations_ = 0;
};

}  // namespace fluxlink::circuit
