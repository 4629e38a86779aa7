#include "service/field_server.hpp"

#include <fmt/core.h>

#include "service/orb.hpp"
#include "service/servants.hpp"

// After CORBA.h, which it relies on.
#include <omniORB4/omniIOR.h>

namespace fluxlink::service {
namespace {

PortableServer::POA_ptr active_adapter(const Orb& orb, const char* name) {
  const CORBA::Object_var object = orb->resolve_initial_references(name);
  PortableServer::POA_var adapter = PortableServer::POA::_narrow(object);
  const PortableServer::POAManager_var manager = adapter->the_POAManager();
  manager->activate();
  return adapter._retn();
}

int port_of(CORBA::Object_ptr object) {
  const omniIOR_var reference = object->_PR_getobj()->_getIOR();
  IIOP::ProfileBody profile;
  IIOP::unmarshalProfile(reference->iopProfiles()[0], profile);
  return profile.address.port;
}

}  // namespace

struct FieldServer::State {
  std::shared_ptr<Orb> orb;
  PortableServer::POA_var sessions;
  PortableServer::POA_var fixed_names;
};

FieldServer::FieldServer(const FieldModel& model, const ServerOptions& options)
    : state_(std::make_unique<State>()), address_(options.listen) {
  try {
    state_->orb = Orb::acquire(options.listen);
    state_->sessions = active_adapter(*state_->orb, "RootPOA");
    // In this adapter an object's key is its id, so corbaloc finds it with no naming service.
    state_->fixed_names = active_adapter(*state_->orb, "omniINSPOA");
  } catch (const CORBA::SystemException&) {
    throw InputError({}, fmt::format("cannot listen on {}: the port is taken, or the host is not "
                                     "this machine; choose another, or port 0 for a free one",
                                     options.listen.text()));
  }
  const PortableServer::Servant_var<ServiceServant> servant =
      new ServiceServant(model, state_->sessions, options.max_sessions);
  const PortableServer::ObjectId_var id = PortableServer::string_to_ObjectId("FieldService");
  state_->fixed_names->activate_object_with_id(id, servant);
  const CORBA::Object_var object = state_->fixed_names->id_to_reference(id);
  address_.port = port_of(object);
}

FieldServer::~FieldServer() {
  try {
    state_->sessions->destroy(true, true);
  } catch (const CORBA::Exception&) {  // the ORB is down already
  }
}

}  // namespace fluxlink::service
