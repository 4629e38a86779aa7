#include "input/sweep_plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "core/text.hpp"
#include "fluxlink/error.hpp"

namespace fluxlink::io {
namespace {

constexpr int most_points = 100000;

/// Commas within brackets or quotes belong to a value.
std::vector<std::string> split_values(std::string_view text) {
  std::vector<std::string> values(1);
  int depth = 0;
  char closing = 0;
  for (const char letter : text) {
    if (closing != 0) {
      if (letter == closing) closing = 0;
    } else if (letter == '"' || letter == '\'') {
      closing = letter;
    } else if (letter == ',' && depth == 0) {
      values.emplace_back();
      continue;
    } else {
      depth += letter == '[' || letter == '{' ? 1 : letter == ']' || letter == '}' ? -1 : 0;
    }
    values.back() += letter;
  }
  for (std::string& value : values) value = std::string(trim(value));
  return values;
}

}  // namespace

SweepPlan::SweepPlan(const std::vector<std::string>& arguments) {
  for (const std::string& argument : arguments) {
    const Place place{"--vary " + argument};
    const std::size_t equals = argument.find('=');
    const std::string key(trim(std::string_view(argument).substr(0, equals)));
    const std::vector<std::string> values =
        split_values(std::string_view(argument).substr(equals + 1));
    if (equals == std::string::npos || key.empty() || std::ranges::count(values, "") > 0)
      throw InputError(place, "write KEY=V1,V2,..., such as motion.speed_rpm=1500,3000");
    if (std::ranges::count(keys_, key) > 0)
      throw InputError(place, "this key is varied already; give all its values in one list");
    if (size_ * std::ssize(values) > most_points)
      throw InputError(place, fmt::format("the sweep has over {} points; split it", most_points));
    size_ *= static_cast<int>(values.size());
    keys_.push_back(key);
    values_.push_back(values);
  }
}

int SweepPlan::stride_of(std::size_t key) const {
  int stride = 1;
  while (++key < keys_.size()) stride *= static_cast<int>(values_[key].size());
  return stride;
}

std::vector<std::string> SweepPlan::values_of(int point) const {
  std::vector<std::string> values;
  for (std::size_t key = 0; key < keys_.size(); ++key)
    values.push_back(values_[key][point / stride_of(key) % values_[key].size()]);
  return values;
}

std::vector<std::string> SweepPlan::settings_of(int point) const {
  std::vector<std::string> settings = values_of(point);
  for (std::size_t key = 0; key < keys_.size(); ++key) settings[key].insert(0, keys_[key] + "=");
  return settings;
}

std::vector<int> SweepPlan::route() const {
  std::vector<std::size_t> order(keys_.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_partition(order.begin(), order.end(),
                        [&](std::size_t key) { return keys_[key].starts_with("machine."); });
  std::vector<int> route = {0};
  for (const std::size_t key : order) {
    const auto count = static_cast<int>(values_[key].size());
    std::vector<int> longer;
    for (std::size_t leg = 0; leg < route.size(); ++leg) {
      for (int k = 0; k < count; ++k)
        longer.push_back(route[leg] + stride_of(key) * (leg % 2 == 0 ? k : count - 1 - k));
    }
    route = std::move(longer);
  }
  return route;
}

}  // namespace fluxlink::io
