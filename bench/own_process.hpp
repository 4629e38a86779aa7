#pragma once

#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "timing.hpp"

namespace fluxlink::bench {

/// The work's result, which is plain data, with the peak memory of its process in `megabytes`.
template <class Work>
auto in_own_process(Work&& work) {
  using Result = decltype(work());
  void* shared =
      mmap(nullptr, sizeof(Result), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  std::fflush(stdout);
  const pid_t child = fork();
  if (child == 0) _exit(guarded([&] { *static_cast<Result*>(shared) = work(); }));
  int status = 1;
  rusage usage{};
  wait4(child, &status, 0, &usage);
  if (status != 0) throw std::runtime_error("a solve has failed");
  Result result = *static_cast<Result*>(shared);
  munmap(shared, sizeof(Result));
  result.megabytes = static_cast<double>(usage.ru_maxrss) / 1024;
  return result;
}

}  // namespace fluxlink::bench
