#pragma once

#include <fluxlink.hh>

#include <mutex>

#include "core/field_model.hpp"

namespace fluxlink::service {

class SessionServant;

/// Serves a field model. Each session is an object of `session_adapter`.
class ServiceServant : public POA_Fluxlink::FieldService {
 public:
  ServiceServant(const FieldModel& model, PortableServer::POA_ptr session_adapter,
                 int max_sessions);
  ~ServiceServant() override;

  Fluxlink::Machine* describe() override;
  Fluxlink::Session_ptr open_session() override;

 private:
  const FieldModel& model_;
  PortableServer::POA_var session_adapter_;
  std::size_t max_sessions_;
  std::mutex mutex_;
  std::vector<PortableServer::Servant_var<SessionServant>> sessions_;
};

}  // namespace fluxlink::service
