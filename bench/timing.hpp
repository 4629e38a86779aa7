#pragma once

#include <sys/resource.h>

#include <chrono>
#include <cstdio>

#include "fluxlink/error.hpp"

// What all benchmarks share.

namespace fluxlink::bench {

template <class Work>
double seconds_of(Work&& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// The processor time of all programs that were started and have ended.
inline double seconds_of_children() {
  rusage usage{};
  getrusage(RUSAGE_CHILDREN, &usage);
  return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         1e-6 * static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

inline const Warn warn = print_warning;

/// The exit status of a program that does this work.
template <class Work>
int guarded(Work&& work) {
  try {
    work();
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return exit_status(error);
  }
}

}  // namespace fluxlink::bench
