#pragma once

#include <omniORB4/CORBA.h>

#include <memory>
#include <optional>

#include "service/address.hpp"

namespace fluxlink::service {

/// The process's one ORB. It is destroyed with its last user.
class Orb {
 public:
  /// A client shares the ORB that there is. A server, which passes where it will listen, must be
  /// the first to ask, since omniORB reads its endpoints only once.
  static std::shared_ptr<Orb> acquire(const std::optional<Address>& endpoint);

  explicit Orb(const std::optional<Address>& endpoint);
  ~Orb();
  Orb(const Orb&) = delete;
  Orb& operator=(const Orb&) = delete;

  CORBA::ORB_ptr operator->() const { return orb_.in(); }

 private:
  CORBA::ORB_var orb_;
};

}  // namespace fluxlink::service
