#pragma once

#include "core/field_model.hpp"
#include "service/address.hpp"

namespace fluxlink::service {

/// The field model that a server at `address` serves. Whenever the server does not answer, here or
/// in a later call, that is an UnreachableError.
std::unique_ptr<FieldModel> connect(const Address& address);

}  // namespace fluxlink::service
