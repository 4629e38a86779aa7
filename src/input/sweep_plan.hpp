#pragma once

#include <string>
#include <vector>

namespace fluxlink::io {

/// Every combination of some keys' values.
class SweepPlan {
 public:
  /// From the arguments of --vary, each KEY=V1,V2,... With none it has one point.
  explicit SweepPlan(const std::vector<std::string>& arguments);

  [[nodiscard]] const std::vector<std::string>& keys() const { return keys_; }
  /// Points count from 0, with the last key changing fastest.
  [[nodiscard]] int size() const { return size_; }
  /// By key.
  [[nodiscard]] std::vector<std::string> values_of(int point) const;
  /// As KEY=VALUE.
  [[nodiscard]] std::vector<std::string> settings_of(int point) const;

  /// The points in an order in which each differs from the one before in one key, by one place in
  /// its list. The machine's keys change most rarely.
  [[nodiscard]] std::vector<int> route() const;

 private:
  [[nodiscard]] int stride_of(std::size_t key) const;

  std::vector<std::string> keys_;
  std::vector<std::vector<std::string>> values_;
  int size_ = 1;
};

}  // namespace fluxlink::io
