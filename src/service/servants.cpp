#include "service/servants.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <chrono>

#include "core/error.hpp"
#include "service/wire.hpp"

namespace fluxlink::service {
namespace {

using Clock = std::chrono::steady_clock;

/// A full server drops a session that has been silent this long: its client has probably died.
constexpr std::chrono::minutes abandoned_after(10);

}  // namespace

class SessionServant : public POA_Fluxlink::Session {
 public:
  SessionServant(std::unique_ptr<FieldSession> session, PortableServer::POA_ptr adapter)
      : session_(std::move(session)), adapter_(PortableServer::POA::_duplicate(adapter)) {}

  Fluxlink::Linearization* evaluate(CORBA::LongLong step,
                                    const Fluxlink::OperatingPoint& point) override {
    const Turn turn(*this);
    try {
      return new Fluxlink::Linearization(to_wire(session_->evaluate(step, from_wire(point))));
    } catch (const StepOrderError& error) {
      throw Fluxlink::WrongStep(error.what(), error.expected());
    } catch (const std::invalid_argument& error) {
      throw Fluxlink::BadArgument(error.what());
    } catch (const ConvergenceError& error) {
      throw Fluxlink::NotConverged(error.what());
    } catch (const std::exception& error) {
      throw Fluxlink::Failure(error.what());
    }
  }

  void commit(CORBA::LongLong step) override {
    const Turn turn(*this);
    try {
      session_->commit(step);
    } catch (const StepOrderError& error) {
      throw Fluxlink::WrongStep(error.what(), error.expected());
    } catch (const std::exception& error) {
      throw Fluxlink::Failure(error.what());
    }
  }

  void close() override {
    const Turn turn(*this);
    release();
  }

  [[nodiscard]] bool closed() const { return closed_; }

  void close_if_abandoned() {
    const std::unique_lock lock(mutex_, std::try_to_lock);
    if (lock && !closed_ && Clock::now() - last_call_ > abandoned_after) release();
  }

 private:
  /// After a client's timeout the old call still runs, so calls must wait for each other.
  class Turn {
   public:
    explicit Turn(SessionServant& servant) : servant_(servant), lock_(servant.mutex_) {
      if (servant.closed_) throw CORBA::OBJECT_NOT_EXIST();
    }
    ~Turn() { servant_.last_call_ = Clock::now(); }
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;

   private:
    SessionServant& servant_;
    std::lock_guard<std::mutex> lock_;
  };

  void release() {
    session_.reset();
    closed_ = true;
    const PortableServer::ObjectId_var id = adapter_->servant_to_id(this);
    adapter_->deactivate_object(id);
  }

  std::mutex mutex_;
  std::unique_ptr<FieldSession> session_;
  PortableServer::POA_var adapter_;
  std::atomic<bool> closed_ = false;
  Clock::time_point last_call_ = Clock::now();
};

ServiceServant::ServiceServant(const FieldModel& model, PortableServer::POA_ptr session_adapter,
                               int max_sessions)
    : model_(model),
      session_adapter_(PortableServer::POA::_duplicate(session_adapter)),
      max_sessions_(max_sessions) {}

ServiceServant::~ServiceServant() = default;

Fluxlink::Machine* ServiceServant::describe() {
  return new Fluxlink::Machine(to_wire(model_.info()));
}

Fluxlink::Session_ptr ServiceServant::open_session() {
  const std::lock_guard lock(mutex_);
  const auto forget_closed = [&] {
    std::erase_if(sessions_, [](const auto& session) { return session->closed(); });
  };
  forget_closed();
  if (sessions_.size() >= max_sessions_) {
    for (const auto& session : sessions_) session->close_if_abandoned();
    forget_closed();
  }
  if (sessions_.size() >= max_sessions_) {
    throw Fluxlink::Busy(fmt::format("the server has its {} sessions; wait for one to end, or "
                                     "start it with a higher --max-sessions",
                                     max_sessions_)
                             .c_str());
  }
  try {
    sessions_.emplace_back(new SessionServant(model_.open_session(), session_adapter_));
  } catch (const std::exception& error) {
    throw Fluxlink::Failure(error.what());
  }
  const PortableServer::ObjectId_var id = session_adapter_->activate_object(sessions_.back());
  const CORBA::Object_var object = session_adapter_->id_to_reference(id);
  return Fluxlink::Session::_narrow(object);
}

}  // namespace fluxlink::service
