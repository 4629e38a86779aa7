#include "common/console.hpp"

#include <unistd.h>

#include <algorithm>
#include <iostream>

namespace fluxlink::apps {

Warn Console::warn() {
  return [this](const std::string& message) {
    if (std::ranges::count(warnings_, message) > 0) return;
    warnings_.push_back(message);
    if (progress_) progress_->clear();
    std::cerr << "warning: " << message << '\n';
  };
}

void Console::progress(double share_done) {
  if (!progress_) progress_.emplace(std::cerr, isatty(STDERR_FILENO) != 0);
  progress_->report(share_done);
}

}  // namespace fluxlink::apps
