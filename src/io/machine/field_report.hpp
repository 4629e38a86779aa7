#pragma once

#include <string>

#include "fe/snapshot.hpp"

namespace fluxlink::io {

/// What `fluxlink field` prints, with and without --json.
std::string field_json(const fe::Snapshot& snapshot);
std::string field_text(const fe::Snapshot& snapshot);

}  // namespace fluxlink::io
