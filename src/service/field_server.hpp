#pragma once

#include "core/field_model.hpp"
#include "service/address.hpp"

namespace fluxlink::service {

struct ServerOptions {
  Address listen;  ///< port 0 picks a free one
  int max_sessions = 16;
};

/// Serves a field model at corbaloc::HOST:PORT/FieldService, on threads of its own, for as long as
/// it exists. A process can have one at a time. The model must outlive it.
class FieldServer {
 public:
  /// Throws an InputError if it cannot listen there.
  FieldServer(const FieldModel& model, const ServerOptions& options);
  /// Waits for the calls that are running.
  ~FieldServer();

  /// With the port that it really has.
  [[nodiscard]] const Address& address() const { return address_; }

 private:
  struct State;
  std::unique_ptr<State> state_;
  Address address_;
};

}  // namespace fluxlink::service
