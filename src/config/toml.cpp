#include "config/toml.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <cmath>
#include <sstream>

#include "core/text.hpp"

namespace fluxlink::io {
namespace {

using Kind = Value::Kind;

constexpr int deepest = 32;

Value convert(const toml::node& node, const Place& origin, int depth) {
  Value value{.place = origin};
  if (origin.line >= 0) value.place.line = static_cast<int>(node.source().begin.line);
  if (depth > deepest) {
    throw InputError(value.place,
                     fmt::format("keys and lists nest over {} deep; flatten them", deepest));
  }
  if (const toml::table* table = node.as_table()) {
    for (const auto& [key, item] : *table) {
      value.items.push_back(convert(item, origin, depth + 1));
      value.items.back().key = key.str();
    }
    value.items.sort([](const Value& a, const Value& b) { return a.place.line < b.place.line; });
  } else if (const toml::array* array = node.as_array()) {
    value.kind = Kind::list;
    for (const toml::node& item : *array) value.items.push_back(convert(item, origin, depth + 1));
  } else if (node.is_number()) {
    value.kind = Kind::number;
    value.number = node.is_integer() ? static_cast<double>(node.as_integer()->get())
                                     : node.as_floating_point()->get();
  } else if (node.is_boolean()) {
    value.kind = Kind::boolean;
    value.number = node.as_boolean()->get() ? 1 : 0;
  } else if (node.is_string()) {
    value.kind = Kind::text;
    value.text = node.as_string()->get();
  } else {
    throw InputError(value.place, "no key takes a date or a time; put quotes around text");
  }
  return value;
}

// toml++ 3.3 writes some keys without the quotes that they need, and sorts all of them. The order
// of a mesh's parameters is part of its name in the cache.

std::string key_text(const std::string& key) {
  const auto is_plain = [](unsigned char letter) {
    return letter < 128 && (std::isalnum(letter) != 0 || letter == '_' || letter == '-');
  };
  return !key.empty() && std::ranges::all_of(key, is_plain) ? key : toml_string(key);
}

std::string value_text(const Value& value) {
  if (value.kind == Kind::boolean) return value.number != 0 ? "true" : "false";
  if (value.kind == Kind::number) {
    const bool whole = value.number == std::round(value.number) && std::abs(value.number) >= 1e15;
    return whole ? fmt::format("{:.17e}", value.number) : fmt::format("{}", value.number);
  }
  if (value.kind == Kind::text) {
    // On the command line, ".5" is a number too.
    const std::optional<double> number = parse_number(value.text);
    return value.overridden && number && value.text.find('.') != std::string::npos
               ? fmt::format("{}", *number)
               : toml_string(value.text);
  }
  std::vector<std::string> items;
  for (const Value& item : value.items)
    items.push_back((value.kind == Kind::table ? key_text(item.key) + " = " : "") +
                    value_text(item));
  if (value.kind == Kind::table) return "{ " + join(items) + " }";
  constexpr std::size_t most_on_a_line = 6;
  return items.size() <= most_on_a_line ? "[" + join(items) + "]"
                                        : "[\n  " + join(items, ",\n  ") + ",\n]";
}

bool is_list_of_tables(const Value& value) {
  return value.kind == Kind::list && !value.items.empty() &&
         std::ranges::all_of(value.items,
                             [](const Value& item) { return item.kind == Kind::table; });
}

/// `path` is that of its heading with a dot, or empty for the root.
void write_table(const Value& table, const std::string& path, std::string& text) {
  for (const Value& item : table.items) {
    if (item.kind != Kind::table && !is_list_of_tables(item))
      text += fmt::format("{} = {}\n", key_text(item.key), value_text(item));
  }
  for (const Value& item : table.items) {
    const std::string name = path + key_text(item.key);
    if (item.kind == Kind::table) {
      text += fmt::format("\n[{}]\n", name);
      write_table(item, name + ".", text);
    } else if (is_list_of_tables(item)) {
      for (const Value& entry : item.items) {
        text += fmt::format("\n[[{}]]\n", name);
        write_table(entry, name + ".", text);
      }
    }
  }
}

std::string advice_for(std::string_view line) {
  const auto has = [&](std::string_view part) { return line.find(part) != std::string_view::npos; };
  if (has("\\")) return "write paths with /, or in single quotes";
  if (has("\u201C") || has("\u201D")) return "use straight quotes";
  return "write key = value, with quotes around text, and numbers such as 0.5 with no unit";
}

}  // namespace

Value parse_toml(std::string_view text, const std::string& file) {
  // toml++ descends once for every part of a dotted key, with no limit of its own.
  int number = 0;
  const std::vector<std::string_view> lines = split(text, '\n');
  for (const std::string_view line : lines) {
    ++number;
    if (std::ranges::count(line, '.') > 5000) {
      throw InputError({file, number}, "this line is too long; break it up");
    }
  }
  try {
    return convert(toml::parse(text), {file}, 0);
  } catch (const toml::parse_error& error) {
    const std::size_t line = std::clamp<std::size_t>(error.source().begin.line, 1, lines.size());
    throw InputError({file, static_cast<int>(line)},
                     fmt::format("{} is not valid TOML ({}); {}", quote(trim(lines[line - 1])),
                                 error.description(), advice_for(lines[line - 1])));
  }
}

std::optional<Value> parse_toml_value(std::string_view text, const Place& place) {
  if (text.find('\n') != std::string_view::npos) return std::nullopt;
  try {
    const toml::table table = toml::parse("value = " + std::string(text));
    return convert(*table.get("value"), {place.file, -1}, 0);
  } catch (const std::runtime_error&) {
    return std::nullopt;
  }
}

std::string write_toml(const Value& table) {
  std::string text;
  write_table(table, "", text);
  return text;
}

std::string toml_string(const std::string& text) {
  // Signs that reading would replace, such as full-width brackets, are written as escapes.
  const auto flags = decode_text(text) == text ? toml::format_flags::allow_unicode_strings
                                               : toml::format_flags::none;
  std::ostringstream out;
  out << toml::toml_formatter(toml::value(text), flags);
  return out.str();
}

}  // namespace fluxlink::io
