#include "fe/resources.hpp"

#include <cblas.h>
#include <malloc.h>

#include <algorithm>
#include <atomic>

namespace fluxlink::fe {
namespace {

std::atomic<int> requested_threads = 0;

}  // namespace

void set_thread_limit(int threads) {
  requested_threads = threads;
}

int thread_limit() {
  const int processors = openblas_get_num_procs();
  return requested_threads > 0 ? std::min<int>(requested_threads, processors) : processors;
}

void share_blas_threads(int unknowns, int jobs) {
  constexpr int smallest_shared = 50000;
  const int threads = unknowns < smallest_shared ? 1 : std::max(1, thread_limit() / jobs);
  if (threads != openblas_get_num_threads()) openblas_set_num_threads(threads);
}

void keep_freed_memory() {
#ifdef __GLIBC__
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
#endif
}

}  // namespace fluxlink::fe
