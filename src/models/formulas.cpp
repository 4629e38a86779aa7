#include "models/formulas.hpp"

#include <fmt/core.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <exception>

#include "core/constants.hpp"
#include "core/text.hpp"
#include "fe/mesh/script_inputs.hpp"

namespace fluxlink::io {

double evaluate_formula(const std::string& formula, const std::vector<fe::GeoParameter>& values,
                        std::string_view unlisted) {
  try {
    mu::Parser parser;
    parser.DefineConst("pi", pi);
    for (const fe::GeoParameter& value : values) parser.DefineConst(value.name, value.value);
    parser.SetExpr(formula);
    for (const auto& [name, address] : parser.GetUsedVar())
      throw FormulaError(
          fmt::format("uses {}, which is {}; list it with its value", quote(name), unlisted));
    const double value = parser.Eval();
    if (parser.GetNumResults() != 1) throw mu::ParserError();
    if (!std::isfinite(value)) throw FormulaError("has no finite value; look for a division by 0");
    return value;
  } catch (const mu::ParserError&) {
    throw FormulaError(
        "is no formula; write one such as \"pi * radius^2 / 12\", or a number with no quotes or "
        "unit");
  }
}

std::set<std::string> words_of(std::string formula) {
  std::ranges::replace_if(formula, std::not_fn(fe::in_word), ' ');
  const std::vector<std::string_view> words = split_words(formula);
  return {words.begin(), words.end()};
}

std::shared_ptr<std::vector<fe::GeoParameter>> read_parameters(Table& root) {
  auto parameters = std::make_shared<std::vector<fe::GeoParameter>>();
  if (!root.has("mesh") || !root.table("mesh").has("parameters")) return parameters;
  root.allow_formulas([parameters](const std::string& text) -> std::optional<double> {
    const std::set<std::string> words = words_of(text);
    bool uses_any = false;
    for (fe::GeoParameter& parameter : *parameters) {
      if (words.contains(parameter.name)) uses_any = parameter.in_formula = true;
    }
    // Text such as "2.4 ohm" is no attempt at a formula.
    if (!uses_any && text.find_first_of("*/^(") == std::string::npos) return std::nullopt;
    return evaluate_formula(text, *parameters, "not in mesh.parameters, or depends on this");
  });
  Table table = root.table("mesh").table("parameters");
  // A table has no order, so a formula waits until those that it uses have their values.
  for (Keys waiting = table.keys(); !waiting.empty();) {
    std::exception_ptr refusal;
    const auto is_read = [&](const std::string& name) {
      try {
        parameters->push_back({name, table.number(name), table.place(name)});
        return true;
      } catch (const InputError&) {
        if (!refusal) refusal = std::current_exception();
        return false;
      }
    };
    if (std::erase_if(waiting, is_read) == 0) std::rethrow_exception(refusal);
  }
  return parameters;
}

}  // namespace fluxlink::io
