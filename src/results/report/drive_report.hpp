#pragma once

#include "coupling/dq/envelope.hpp"

// What `fluxlink envelope` writes.

namespace fluxlink::io {

/// A row for each point.
std::string drive_points_csv(const std::vector<coupling::DrivePoint>& points, bool with_errors);

std::string drive_report(const std::string& title, const coupling::Envelope& envelope,
                         const std::vector<std::string>& warnings);

/// The main figures, for a person to read.
std::string drive_text(const coupling::Envelope& envelope);

}  // namespace fluxlink::io
