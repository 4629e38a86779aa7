#pragma once

#include "common/program.hpp"
#include "fe/linear/resources.hpp"

namespace fluxlink::apps {

/// What the commands take that solve one field after another.
struct FieldOptions {
  double gigabytes = -1;

  void add_to(Command& command) {
    command.amount(
        "--memory", gigabytes, "GB",
        "Keep factors for later periods, and refine a mesh, in this much memory (default: 4)");
  }

  void apply(int threads) const {
    fe::set_thread_limit(threads);
    fe::keep_freed_memory();
    if (gigabytes >= 0) fe::set_memory_budget(1e9 * gigabytes);
  }
};

}  // namespace fluxlink::apps
