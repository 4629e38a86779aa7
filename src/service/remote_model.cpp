#include "service/remote_model.hpp"

#include <fmt/core.h>

#include "service/orb.hpp"
#include "service/wire.hpp"

namespace fluxlink::service {
namespace {

/// For calls that solve nothing. A solve may take any time.
constexpr CORBA::ULong quick_call_milliseconds = 10000;

/// Makes a call, and turns the IDL's exceptions back into ours.
template <class Call>
auto remote(const Address& address, Call&& call) {
  try {
    return call();
  } catch (const Fluxlink::NotConverged& error) {
    throw ConvergenceError(error.message.in());
  } catch (const Fluxlink::BadArgument& error) {
    throw std::invalid_argument(error.message.in());
  } catch (const Fluxlink::WrongStep& error) {
    throw std::logic_error(error.message.in());
  } catch (const Fluxlink::Busy& error) {
    throw UnreachableError(fmt::format("{}: {}", address.text(), error.message.in()));
  } catch (const Fluxlink::Failure& error) {
    throw std::runtime_error(fmt::format("{}: {}", address.text(), error.message.in()));
  } catch (const CORBA::SystemException& error) {
    throw UnreachableError(fmt::format(
        "no field server answers at {} (CORBA {}); check that fe-server runs, and that this is the "
        "address which it printed",
        address.text(), error._name()));
  }
}

class RemoteSession : public FieldSession {
 public:
  RemoteSession(Fluxlink::Session_ptr session, const Address& address, std::size_t windings)
      : FieldSession(windings), session_(session), address_(address), windings_(windings) {}

  ~RemoteSession() override {
    try {
      omniORB::setClientCallTimeout(session_, quick_call_milliseconds);
      session_->close();
    } catch (const CORBA::Exception&) {  // a server that is gone has no session to free
    }
  }
  RemoteSession(const RemoteSession&) = delete;
  RemoteSession& operator=(const RemoteSession&) = delete;

 private:
  Linearization evaluate_step(std::int64_t step, const OperatingPoint& point) override {
    return remote(address_, [&] {
      const Fluxlink::Linearization_var reply = session_->evaluate(step, to_wire(point));
      return from_wire(reply.in(), windings_);
    });
  }

  void commit_step(std::int64_t step) override {
    remote(address_, [&] { session_->commit(step); });
  }

  Fluxlink::Session_var session_;
  const Address& address_;
  std::size_t windings_;
};

class RemoteModel : public FieldModel {
 public:
  explicit RemoteModel(Address address) : orb_(Orb::acquire({})), address_(std::move(address)) {
    remote(address_, [&] {
      const std::string locator = "corbaloc::" + address_.text() + "/FieldService";
      const CORBA::Object_var object = (*orb_)->string_to_object(locator.c_str());
      service_ = Fluxlink::FieldService::_unchecked_narrow(object);
      omniORB::setClientCallTimeout(service_, quick_call_milliseconds);
      const Fluxlink::Machine_var machine = service_->describe();
      info_ = from_wire(machine.in());
    });
  }

  [[nodiscard]] const MachineInfo& info() const override { return info_; }

  [[nodiscard]] std::unique_ptr<FieldSession> open_session() const override {
    return remote(address_, [&] {
      return std::make_unique<RemoteSession>(service_->open_session(), address_,
                                             info_.windings.size());
    });
  }

 private:
  std::shared_ptr<Orb> orb_;
  Address address_;
  Fluxlink::FieldService_var service_;
  MachineInfo info_;
};

}  // namespace

std::unique_ptr<FieldModel> connect(const Address& address) {
  return std::make_unique<RemoteModel>(address);
}

}  // namespace fluxlink::service
