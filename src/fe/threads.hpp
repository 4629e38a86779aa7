#pragma once

namespace fluxlink::fe {

/// Bounds the threads that one field solve keeps busy, for the whole process. 0, the default,
/// takes every processor that the process may run on. Call it while nothing is being solved.
void set_thread_limit(int threads);
int thread_limit();

}  // namespace fluxlink::fe
