#pragma once

#include "coupling/dq/envelope.hpp"
#include "study/run_outputs.hpp"

namespace fluxlink::study {

struct EnvelopeOptions : OutputOptions {
  std::string case_file;
  coupling::DriveLimits limits;
};

/// Writes a motor's envelope and efficiency map into the folder, and their main figures to `table`.
void run_envelope(const EnvelopeOptions& options, std::ostream& table);

}  // namespace fluxlink::study
