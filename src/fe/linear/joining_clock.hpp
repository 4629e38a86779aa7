#pragma once

#include <chrono>

namespace fluxlink::fe {

/// Adds up the time that this thread spends on joints, for benchmarks. No result depends on it.
class JoiningClock {
 public:
  JoiningClock() {
    if (depth++ == 0) total -= std::chrono::steady_clock::now().time_since_epoch();
  }
  ~JoiningClock() {
    if (--depth == 0) total += std::chrono::steady_clock::now().time_since_epoch();
  }
  JoiningClock(const JoiningClock&) = delete;
  JoiningClock& operator=(const JoiningClock&) = delete;

  [[nodiscard]] static double seconds() { return std::chrono::duration<double>(total).count(); }

 private:
  static inline thread_local int depth = 0;
  static inline thread_local std::chrono::steady_clock::duration total{};
};

}  // namespace fluxlink::fe
