#include "config/table.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/text.hpp"

namespace fluxlink::io {
namespace fs = std::filesystem;
namespace {

using Kind = Value::Kind;

std::string shown(const Value& value) {
  switch (value.kind) {
    case Kind::boolean:
      return value.number != 0 ? "true" : "false";
    case Kind::number:
      return fmt::format("{}", value.number);
    case Kind::text:
      return "the text " + quote(value.text);
    case Kind::list:
      return fmt::format("a list of {}", value.items.size());
    default:
      return "a table";
  }
}

std::string list_example(std::size_t count) {
  return "[" + join(Keys(count, "NUMBER")) + "]";
}

}  // namespace

std::string Table::full_name(std::string_view key) const {
  return name_.empty() ? std::string(key) : name_ + "." + std::string(key);
}

const Place& Table::place(std::string_view key) const {
  const Value* value = value_->find(key);
  return value == nullptr ? place() : value->place;
}

InputError Table::error(std::string_view key, const std::string& message) const {
  return {place(key), full_name(key) + " " + message};
}

Table& Table::allow(const Keys& keys) {
  for (const Value& item : value_->items) {
    if (std::ranges::count(keys, item.key) > 0) continue;
    throw InputError(item.place, fmt::format("unknown key {}{}", quote(full_name(item.key)),
                                             suggest(item.key, keys, "The keys here are")));
  }
  return *this;
}

bool Table::has_rows(std::string_view key) const {
  if (!is_list(key)) return false;
  const std::list<Value>& items = value_->find(key)->items;
  return !items.empty() && items.front().kind == Kind::list;
}

bool Table::is_text(std::string_view key) const {
  const Value* value = value_->find(key);
  return value != nullptr && value->kind == Kind::text &&
         !(value->overridden && parse_number(value->text));
}

Keys Table::keys() const {
  Keys names;
  for (const Value& item : value_->items) names.push_back(item.key);
  return names;
}

std::string Table::one_of(const Keys& keys) {
  const auto among = [&](const Value& item) { return std::ranges::count(keys, item.key) > 0; };
  std::list<Value>& items = value_->items;
  if (std::ranges::any_of(items,
                          [&](const Value& item) { return among(item) && item.overridden; })) {
    items.remove_if([&](const Value& item) { return among(item) && !item.overridden; });
  }
  const auto count = std::ranges::count_if(items, among);
  if (count == 1) return std::ranges::find_if(items, among)->key;
  throw InputError(place(), fmt::format("{} {} one of: {}", name_,
                                        count == 0 ? "needs" : "must have only", join(keys)));
}

Value& Table::require(std::string_view key, std::string_view example) {
  if (Value* value = value_->find(key)) return *value;
  throw error(key, fmt::format("is missing; add {} = {}", key, example));
}

void Table::fall_back(std::string_view key, Value value) {
  if (has(key)) return;
  value.key = key;
  value.place = place();
  value_->items.push_back(std::move(value));
}

double Table::as_number(Value& value, std::string_view key) const {
  // On the command line, ".5" and "5." are numbers too.
  if (value.overridden && value.kind == Kind::text) {
    if (const auto number = parse_number(value.text)) return *number;
  }
  try {
    if (const auto result =
            value.kind == Kind::text && formulas_ ? formulas_(value.text) : std::nullopt) {
      value.kind = Kind::number;
      value.number = *result;
    }
  } catch (const FormulaError& fault) {
    throw error(key, fmt::format("= {} {}", quote(value.text), fault.what()));
  }
  if (value.kind == Kind::number && std::isfinite(value.number)) return value.number;
  throw error(key, fmt::format("must be a number with no quotes or unit, not {}", shown(value)));
}

double Table::number(std::string_view key, Sign sign, std::optional<double> fallback) {
  if (fallback) fall_back(key, {.kind = Kind::number, .number = *fallback});
  Value& value = require(key, "NUMBER");
  value.number = as_number(value, key);
  value.kind = Kind::number;
  if ((sign == Sign::positive && value.number <= 0) || (sign != Sign::any && value.number < 0)) {
    throw error(key, fmt::format("must be {}, not {}",
                                 sign == Sign::positive ? "above 0" : "0 or more", value.number));
  }
  return value.number;
}

int Table::integer(std::string_view key, int least, int most, std::optional<int> fallback) {
  const double value = number(key, Sign::any, fallback);
  const double whole = std::round(value);  // a formula may miss it by rounding
  if (std::abs(value - whole) <= 1e-13 * std::abs(whole) && whole >= least && whole <= most)
    return static_cast<int>(whole);
  throw error(key, fmt::format("must be a whole number from {} to {}, not {}", least, most, value));
}

bool Table::boolean(std::string_view key, bool fallback) {
  fall_back(key, {.kind = Kind::boolean, .number = fallback ? 1.0 : 0.0});
  const Value& value = require(key, "true");
  if (value.kind == Kind::boolean) return value.number != 0;
  throw error(key, fmt::format("must be true or false, not {}", shown(value)));
}

std::string Table::as_text(const Value& value, std::string_view key) const {
  if (value.kind == Kind::text && !value.text.empty()) return value.text;
  if (value.kind == Kind::number && value.number == std::round(value.number)) return shown(value);
  throw error(key, fmt::format("must be a name in quotes, not {}", shown(value)));
}

std::string Table::text(std::string_view key) {
  return as_text(require(key, "\"...\""), key);
}

std::size_t Table::choice(std::string_view key, const Keys& choices,
                          std::optional<std::string> fallback) {
  if (fallback) fall_back(key, {.kind = Kind::text, .text = *std::move(fallback)});
  const std::string given = as_text(require(key, "\"" + join(choices, "\" or \"") + "\""), key);
  const auto found = std::ranges::find(choices, given);
  if (found != choices.end()) return found - choices.begin();
  throw error(key,
              fmt::format("cannot be {}{}", quote(given), suggest(given, choices, "It is one of")));
}

fs::path Table::path(std::string_view key) {
  return as_path(require(key, "\"...\""), key, is_overridden(key));
}

std::vector<fs::path> Table::paths(std::string_view key) {
  if (!is_list(key)) return {path(key)};
  std::vector<fs::path> result;
  for (Value& item : value_->find(key)->items)
    result.push_back(as_path(item, key, is_overridden(key)));
  if (result.empty()) throw error(key, "is empty; list at least one file");
  return result;
}

fs::path Table::as_path(Value& value, std::string_view key, bool overridden) const {
  std::string given = as_text(value, key);
  std::error_code ignored;
  if (!fs::exists(folder_ / given, ignored)) std::ranges::replace(given, '\\', '/');
  fs::path path = folder_ / given;
  if (overridden && !fs::exists(path, ignored) && fs::exists(given, ignored)) path = given;
  value.kind = Kind::text;
  value.names_file = true;
  value.text = fs::absolute(path).string();
  return path;
}

std::vector<std::string> Table::texts(std::string_view key) {
  const Value& value = require(key, "[\"...\"]");
  if (value.kind != Kind::list) return {as_text(value, key)};
  if (value.items.empty()) throw error(key, "is empty; list at least one name");
  std::vector<std::string> result;
  for (const Value& item : value.items) result.push_back(as_text(item, key));
  return result;
}

std::vector<double> Table::numbers(std::string_view key, std::size_t count) {
  return as_numbers(require(key, list_example(count)), key, count);
}

std::vector<double> Table::numbers(std::string_view key) {
  Value& value = require(key, "[NUMBER, ...]");
  if (value.kind != Kind::list) return {as_number(value, key)};
  return as_numbers(value, key, value.items.size());
}

std::vector<std::vector<double>> Table::number_rows(std::string_view key, std::size_t count) {
  const std::string example = "[" + list_example(count) + ", ...]";
  Value& value = require(key, example);
  if (value.kind != Kind::list || value.items.empty() || value.items.front().kind != Kind::list) {
    throw error(key, fmt::format("must be {}, not {}", example, shown(value)));
  }
  std::vector<std::vector<double>> rows;
  for (Value& item : value.items) rows.push_back(as_numbers(item, key, count));
  return rows;
}

std::vector<double> Table::as_numbers(Value& value, std::string_view key, std::size_t count) const {
  if (value.kind != Kind::list || value.items.size() != count) {
    throw error(key, fmt::format("must be {}, not {}", list_example(count), shown(value)));
  }
  std::vector<double> result;
  for (Value& item : value.items) result.push_back(as_number(item, key));
  return result;
}

Table Table::within(Value& value, std::string_view key) const {
  Table inner(value, full_name(key), folder_);
  inner.formulas_ = formulas_;
  return inner;
}

Table Table::table(std::string_view key) {
  Value* value = value_->find(key);
  if (value == nullptr) {
    throw InputError({place().file},
                     fmt::format("the table [{}] is missing; add it", full_name(key)));
  }
  if (value->kind != Kind::table) {
    throw error(key, fmt::format("must be a table, [{}], not {}", full_name(key), shown(*value)));
  }
  return within(*value, key);
}

Table Table::optional_table(std::string_view key) {
  fall_back(key, {});
  return table(key);
}

std::vector<Table> Table::tables(std::string_view key) {
  Value* value = value_->find(key);
  if (value == nullptr) return {};
  if (value->kind == Kind::table) return {table(key)};
  const auto is_table = [](const Value& item) { return item.kind == Kind::table; };
  if (value->kind != Kind::list || !std::ranges::all_of(value->items, is_table)) {
    throw error(key, fmt::format("must be tables, each headed [[{}]]", full_name(key)));
  }
  std::vector<Table> result;
  for (Value& item : value->items) result.push_back(within(item, key));
  return result;
}

}  // namespace fluxlink::io
