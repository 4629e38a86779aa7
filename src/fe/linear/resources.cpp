#include "fe/linear/resources.hpp"

#include <cblas.h>
#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <utility>

namespace fluxlink::fe {
namespace {

std::atomic<int> requested_threads = 0;

// Turns are taken in the order of asking.
std::mutex turn_mutex;
std::condition_variable turn_changed;
long turns_asked = 0;
long turns_begun = 0;
int busy_threads = 0;
// OpenBLAS has one count for the process, which must not change under a solve. A new one waits
// until no thread is busy.
int wanted_blas_threads = 0;

std::mutex memory_mutex;
double budget_bytes = std::min(
    4e9, static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(getpagesize()) / 4);
std::size_t memory_taken = 0;

// These two are called with the turn's mutex held.

void set_blas_threads_if_idle() {
  if (busy_threads > 0 || wanted_blas_threads == 0) return;
  if (wanted_blas_threads != openblas_get_num_threads())
    openblas_set_num_threads(wanted_blas_threads);
  wanted_blas_threads = 0;
}

int threads_of_a_solve(int unknowns) {
  return unknowns < smallest_shared ? 1 : openblas_get_num_threads();
}

}  // namespace

void set_thread_limit(int threads) {
  requested_threads = threads;
}

int thread_limit() {
  const int processors = openblas_get_num_procs();
  return requested_threads > 0 ? std::min<int>(requested_threads, processors) : processors;
}

void share_blas_threads(int unknowns, int jobs) {
  const std::lock_guard lock(turn_mutex);
  wanted_blas_threads = unknowns < smallest_shared ? 1 : std::max(1, thread_limit() / jobs);
  set_blas_threads_if_idle();
}

int solves_at_once(int unknowns) {
  return std::min(thread_limit(), unknowns < smallest_shared ? 8 : 2);
}

BusyThread BusyThread::wait(int unknowns) {
  std::unique_lock lock(turn_mutex);
  const int threads = std::min(threads_of_a_solve(unknowns), thread_limit());
  const long turn = turns_asked++;
  turn_changed.wait(lock, [&] {
    return turn == turns_begun &&
           (requested_threads == 0 || busy_threads + threads <= thread_limit());
  });
  ++turns_begun;
  busy_threads += threads;
  turn_changed.notify_all();
  return BusyThread(threads);
}

std::optional<BusyThread> BusyThread::spare(int unknowns) {
  const std::lock_guard lock(turn_mutex);
  const int threads = threads_of_a_solve(unknowns);
  if (turns_asked != turns_begun || busy_threads + threads > thread_limit()) return std::nullopt;
  busy_threads += threads;
  return BusyThread(threads);
}

BusyThread::BusyThread(BusyThread&& other) noexcept : threads_(std::exchange(other.threads_, 0)) {}

BusyThread::~BusyThread() {
  if (threads_ == 0) return;
  const std::lock_guard lock(turn_mutex);
  busy_threads -= threads_;
  set_blas_threads_if_idle();
  turn_changed.notify_all();
}

void set_memory_budget(double bytes) {
  budget_bytes = bytes;
}

double memory_budget() {
  return budget_bytes;
}

std::optional<MemoryShare> MemoryShare::take(std::size_t bytes) {
  const std::lock_guard lock(memory_mutex);
  if (static_cast<double>(memory_taken + bytes) > budget_bytes) return std::nullopt;
  memory_taken += bytes;
  return MemoryShare(bytes);
}

MemoryShare::MemoryShare(MemoryShare&& other) noexcept : bytes_(std::exchange(other.bytes_, 0)) {}

MemoryShare::~MemoryShare() {
  if (bytes_ == 0) return;
  const std::lock_guard lock(memory_mutex);
  memory_taken -= bytes_;
}

void keep_freed_memory() {
#ifdef __GLIBC__
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
#endif
}

}  // namespace fluxlink::fe
