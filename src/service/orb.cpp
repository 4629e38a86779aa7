#include "service/orb.hpp"

#include <mutex>

namespace fluxlink::service {

std::shared_ptr<Orb> Orb::acquire(const std::optional<Address>& endpoint) {
  static std::mutex mutex;
  static std::weak_ptr<Orb> shared;
  const std::lock_guard lock(mutex);
  std::shared_ptr<Orb> orb = shared.lock();
  if (orb && endpoint) {
    throw std::logic_error("a process can have one field server, started before any client");
  }
  if (!orb) shared = orb = std::make_shared<Orb>(endpoint);
  return orb;
}

Orb::Orb(const std::optional<Address>& endpoint) {
  // Without an endpoint omniORB would listen on every interface if it ever served an object.
  const Address address = endpoint.value_or(Address{});
  const std::string where =
      "giop:tcp:" + address.host + ":" + (address.port > 0 ? std::to_string(address.port) : "");
  const char* options[][2] = {{"endPoint", where.c_str()}, {"traceLevel", "0"}, {nullptr, nullptr}};
  int no_arguments = 0;
  orb_ = CORBA::ORB_init(no_arguments, nullptr, "omniORB4", options);
}

Orb::~Orb() {
  try {
    orb_->destroy();
  } catch (const CORBA::Exception&) {  // nothing is left to save
  }
}

}  // namespace fluxlink::service
