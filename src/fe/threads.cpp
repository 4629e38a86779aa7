#include "fe/threads.hpp"

#include <cblas.h>

#include <algorithm>

namespace fluxlink::fe {

// OpenBLAS holds the number, as it is process-wide there anyway.

void set_thread_limit(int threads) {
  const int processors = openblas_get_num_procs();
  openblas_set_num_threads(threads > 0 ? std::min(threads, processors) : processors);
}

int thread_limit() {
  return openblas_get_num_threads();
}

}  // namespace fluxlink::fe
