#pragma once

#include <map>
#include <optional>
#include <ranges>
#include <stdexcept>
#include <string>
#include <vector>

namespace fluxlink {

/// Lists of numbers by dotted names. The names are part of the checkpoint's format.
using SavedState = std::map<std::string, std::vector<double>>;

/// Saves values or restores them, so that a class lists its state once, in its own keep().
class Archive {
 public:
  static Archive saving(SavedState& state) { return {&state, nullptr, ""}; }
  static Archive restoring(const SavedState& state) { return {nullptr, &state, ""}; }

  [[nodiscard]] bool restores() const { return source_ != nullptr; }
  /// Whether a state that is being restored has this list.
  [[nodiscard]] bool has(const std::string& name) const {
    return restores() && source_->contains(prefix_ + name);
  }
  [[nodiscard]] Archive within(const std::string& name) const {
    return {target_, source_, prefix_ + name + "."};
  }

  /// A number, a list of numbers, or a class that has keep().
  template <class Value>
  void keep(const std::string& name, Value& value) const {
    if constexpr (std::is_arithmetic_v<Value>) {
      std::vector<double> list = {static_cast<double>(value)};
      keep_sized(name, list);
      value = static_cast<Value>(list[0]);
    } else if constexpr (!std::ranges::range<Value>) {
      value.keep(within(name));
    } else if (restores()) {
      value.assign(saved(name).begin(), saved(name).end());
    } else {
      (*target_)[prefix_ + name].assign(value.begin(), value.end());
    }
  }

  template <class Value>
  void keep(const std::string& name, std::optional<Value>& value) const {
    bool present = value.has_value();
    keep(name, present);
    if (!present) return value.reset();
    keep(name, value ? *value : value.emplace());
  }

  /// A list whose length is known beforehand.
  template <class List>
  void keep_sized(const std::string& name, List& list) const {
    if (restores() && saved(name).size() != list.size()) throw misfit(name);
    keep(name, list);
  }

  /// Many of one class that has keep(), whose lists are equally long in each. Those of one name are
  /// joined.
  template <class Row>
  void keep_table(const std::string& name, std::vector<Row>& rows) const {
    std::size_t count = rows.size();
    keep(name, count);
    rows.resize(count);
    const std::string prefix = prefix_ + name + ".";
    for (std::size_t k = 0; k < count; ++k) {
      SavedState own = restores() ? slice(prefix, k, count) : SavedState();
      rows[k].keep(restores() ? restoring(own) : saving(own));
      if (restores()) continue;
      for (const auto& [key, values] : own) {
        std::vector<double>& joined = (*target_)[prefix + key];
        joined.insert(joined.end(), values.begin(), values.end());
      }
    }
  }

 private:
  [[nodiscard]] SavedState slice(const std::string& prefix, std::size_t k,
                                 std::size_t count) const {
    SavedState part;
    for (auto list = source_->lower_bound(prefix);
         list != source_->end() && list->first.starts_with(prefix); ++list) {
      const std::size_t size = list->second.size() / count;
      const double* first = list->second.data() + k * size;
      part[list->first.substr(prefix.size())].assign(first, first + size);
    }
    return part;
  }

  Archive(SavedState* target, const SavedState* source, std::string prefix)
      : target_(target), source_(source), prefix_(std::move(prefix)) {}

  [[nodiscard]] const std::vector<double>& saved(const std::string& name) const {
    const auto found = source_->find(prefix_ + name);
    if (found == source_->end()) throw misfit(name);
    return found->second;
  }

  [[nodiscard]] std::runtime_error misfit(const std::string& name) const {
    return std::runtime_error("the checkpoint's " + prefix_ + name +
                              " does not fit this run; run without --resume");
  }

  SavedState* target_;
  const SavedState* source_;
  std::string prefix_;
};

}  // namespace fluxlink
