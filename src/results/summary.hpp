#pragma once

#include "coupling/record/outputs.hpp"

namespace fluxlink::io {

/// An error bar, as a table shows it.
std::string two_digits(double value);

/// The content of summary.json.
std::string summary_json(const coupling::RunSummary& summary,
                         const std::vector<std::string>& warnings);

/// The same for a person to read.
std::string summary_text(const coupling::RunSummary& summary);

}  // namespace fluxlink::io
