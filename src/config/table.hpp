#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <vector>

#include "config/toml.hpp"

namespace fluxlink::io {

using Keys = std::vector<std::string>;

/// What a number may be.
enum class Sign { any, non_negative, positive };

/// What is wrong with a formula, worded to follow its text.
class FormulaError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The value of text that stands where a number belongs, or nothing if it is no formula.
using Formulas = std::function<std::optional<double>(const std::string&)>;

/// Reads one table of a configuration. Every mistake is an InputError at its line. A key with no
/// fallback is required; a fallback that is used is written into the configuration, which so
/// becomes the one that was run.
class Table {
 public:
  /// `name` is its dotted path, and `folder` is where its relative paths start.
  Table(Value& value, std::string name, std::filesystem::path folder)
      : value_(&value), name_(std::move(name)), folder_(std::move(folder)) {}

  /// Refuses any other key. Call it first: a misspelt key explains a missing one.
  Table& allow(const Keys& keys);
  /// Here, and in the tables that are taken from this one later. A formula's value takes its place
  /// in the configuration.
  void allow_formulas(Formulas formulas) { formulas_ = std::move(formulas); }

  [[nodiscard]] const Place& place() const { return value_->place; }
  [[nodiscard]] const Place& place(std::string_view key) const;
  [[nodiscard]] bool has(std::string_view key) const { return value_->find(key) != nullptr; }
  [[nodiscard]] bool is_list(std::string_view key) const {
    return has(key) && value_->find(key)->kind == Value::Kind::list;
  }
  /// Whether it is a list of lists.
  [[nodiscard]] bool has_rows(std::string_view key) const;
  /// Text from the command line that is a number, such as ".5", is none.
  [[nodiscard]] bool is_text(std::string_view key) const;
  /// Whether it comes from the command line.
  [[nodiscard]] bool is_overridden(std::string_view key) const {
    return has(key) && value_->find(key)->overridden;
  }
  [[nodiscard]] Keys keys() const;
  /// Which one of these keys is given. One from the command line replaces those in the file.
  std::string one_of(const Keys& keys);

  double number(std::string_view key, Sign sign = Sign::any, std::optional<double> fallback = {});
  int integer(std::string_view key, int least, int most, std::optional<int> fallback = {});
  bool boolean(std::string_view key, bool fallback);
  /// A whole number counts as text too, since groups and nodes may be named by number.
  std::string text(std::string_view key);
  /// The index of the value in `choices`.
  std::size_t choice(std::string_view key, const Keys& choices,
                     std::optional<std::string> fallback = {});
  std::filesystem::path path(std::string_view key);
  /// A list that is not empty, or one path alone.
  std::vector<std::filesystem::path> paths(std::string_view key);
  /// A list that is not empty, or one text alone.
  std::vector<std::string> texts(std::string_view key);
  std::vector<double> numbers(std::string_view key, std::size_t count);
  /// A list of any length, or one number alone.
  std::vector<double> numbers(std::string_view key);

  /// A list of such lists.
  std::vector<std::vector<double>> number_rows(std::string_view key, std::size_t count);

  Table table(std::string_view key);
  /// An empty table if there is none.
  Table optional_table(std::string_view key);
  /// The tables of [[key]], of which there may be none.
  std::vector<Table> tables(std::string_view key);

  /// "file:line: table.key <message>"
  [[nodiscard]] InputError error(std::string_view key, const std::string& message) const;

 private:
  [[nodiscard]] std::string full_name(std::string_view key) const;
  Value& require(std::string_view key, std::string_view example);
  void fall_back(std::string_view key, Value value);
  [[nodiscard]] std::string as_text(const Value& value, std::string_view key) const;
  [[nodiscard]] double as_number(Value& value, std::string_view key) const;

  [[nodiscard]] std::vector<double> as_numbers(Value& value, std::string_view key,
                                               std::size_t count) const;

  [[nodiscard]] std::filesystem::path as_path(Value& value, std::string_view key,
                                              bool overridden) const;
  [[nodiscard]] Table within(Value& value, std::string_view key) const;

  Value* value_;
  std::string name_;
  std::filesystem::path folder_;
  Formulas formulas_;
};

}  // namespace fluxlink::io
