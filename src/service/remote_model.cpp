#include "service/remote_model.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/files.hpp"
#include "core/system.hpp"
#include "service/contact.hpp"
#include "service/session_mirror.hpp"

namespace fluxlink::service {
namespace {

/// In one call. More mean that this very call brings the server down.
constexpr int most_lost_sessions = 10;

class RemoteModel;

/// The server's second model.
class RemoteCheck : public FieldModel {
 public:
  explicit RemoteCheck(const RemoteModel& first) : first_(first) {}

  [[nodiscard]] const MachineInfo& info() const override;
  [[nodiscard]] std::unique_ptr<FieldSession> open_session() const override;
  [[nodiscard]] int lanes() const override;

 private:
  const RemoteModel& first_;
};

class RemoteModel : public FieldModel {
 public:
  explicit RemoteModel(const ClientOptions& given)
      : options(given), orb({.credentials = given.credentials}) {
    Outage outage(options);
    const Contact contact = make_contact(orb, options, outage);
    outage.end();
    machine_ = contact.machine;
    lanes_ = contact.lanes;
    if (!options.credentials && !options.insecure && !contact.address.is_loopback()) {
      options.notice(
          fmt::format("the link to {} is neither encrypted nor authenticated; use --tls, "
                      "or --insecure to say that this is meant",
                      contact.address.text()));
    }
  }

  [[nodiscard]] const MachineInfo& info() const override { return machine_; }
  [[nodiscard]] std::unique_ptr<FieldSession> open_session() const override;
  [[nodiscard]] int lanes() const override { return lanes_; }
  [[nodiscard]] MeshCheck mesh_check() const override;

  const ClientOptions options;
  const Orb orb;

 private:
  MachineInfo machine_;
  int lanes_;
  RemoteCheck check_{*this};
};

/// One session for its user, however many it takes on the server.
class RemoteSession : public FieldSession {
 public:
  RemoteSession(const RemoteModel& model, bool of_check)
      : FieldSession(model.info().windings.size()),
        model_(model),
        of_check_(of_check),
        mirror_(model.info()) {
    persist([] {});
  }

  ~RemoteSession() override {
    try {
      if (!CORBA::is_nil(session_)) session_->close();
    } catch (const CORBA::Exception&) {  // a server that is gone has no session to free
    }
  }
  RemoteSession(const RemoteSession&) = delete;
  RemoteSession& operator=(const RemoteSession&) = delete;

  std::vector<double> history() override {
    return persist([&] { return mirror_.read_history(session_); });
  }

 private:
  Linearization evaluate_step(std::int64_t /*step*/, const OperatingPoint& point) override {
    if (mirror_.is_far_behind()) history();
    return persist([&] { return mirror_.evaluate(session_, point, allowed_error()); });
  }

  EddyCurrents settle_step(std::int64_t /*step*/, const std::vector<double>& currents) override {
    return persist([&] { return mirror_.settle(session_, currents); });
  }

  void commit_step(std::int64_t /*step*/) override {
    persist([&] { mirror_.commit(session_); });
  }

  FieldPicture picture_step(std::int64_t /*step*/, const OperatingPoint& point) override {
    return persist([&] { return mirror_.picture(session_, point); });
  }

  void hasten_steps(double period, const std::vector<int>& held) override {
    mirror_.hasten(period, held);
  }

  Survey survey_passage(const Passage& passage) override {
    if (!model_.info().has_iron_loss && !model_.info().has_knees) return {};
    return persist([&] { return SessionMirror::survey(session_, passage); });
  }

  void restore_history(const std::vector<double>& history) override {
    persist([&] { mirror_.write_history(session_, history); });
  }

  /// Reaches the session at the address where the service has just answered, whatever its reference
  /// says. So a forwarded port works, and no reply can lead a client off TLS.
  void attach(Outage& outage) {
    const ClientOptions& options = model_.options;
    const Contact contact = make_contact(model_.orb, options, outage);
    address_ = contact.address;
    if (contact.machine.identity != model_.info().identity) {
      throw InputError({address_.text()},
                       "the server now has a different machine, or another mesh of it; start it "
                       "with the files and --set options that it had");
    }
    if (key_.empty()) {
      const Fluxlink::Session_var opened =
          of_check_ ? contact.service->open_check_session(token_.c_str())
                    : contact.service->open_renewable_session(token_.c_str());
      key_ = location_of(opened).value().key;
      mirror_.renew();
    }
    const CORBA::Object_var object =
        model_.orb.object_at({address_, key_}, options.credentials.has_value());
    session_ = narrow<Fluxlink::Session>(object, options.timeout);
  }

  /// Repeats a call until it has a reply, which the IDL makes harmless, and turns the IDL's
  /// exceptions back into ours.
  template <class Call>
  auto persist(Call&& call) -> decltype(call()) {
    Outage outage(model_.options);
    bool may_be_running = false;
    for (int lost_sessions = 0;;) {
      try {
        if (CORBA::is_nil(session_)) attach(outage);
        while (may_be_running) {
          may_be_running = !session_->await_idle(model_.options.timeout.count() / 2);
          if (may_be_running) outage.end();
          if (system::stop_requested()) throw Interrupted();
        }
        mirror_.catch_up(session_);
        if constexpr (std::is_void_v<decltype(call())>) {
          call();
          return outage.end();
        } else {
          auto reply = call();
          outage.end();
          return reply;
        }
      } catch (const Fluxlink::NotConverged& error) {
        throw ConvergenceError(error.message.in());
      } catch (const Fluxlink::BadArgument& error) {
        throw std::invalid_argument(error.message.in());
      } catch (const Fluxlink::WrongStep& error) {
        throw std::logic_error(error.message.in());
      } catch (const Fluxlink::Failure& error) {
        throw std::runtime_error(fmt::format("{}: {}", address_.text(), error.message.in()));
      } catch (const Fluxlink::Busy& error) {
        outage.wait(
            fmt::format("the server at {} is full: {}", address_.text(), error.message.in()));
      } catch (const CORBA::OBJECT_NOT_EXIST&) {
        session_ = Fluxlink::Session::_nil();
        key_.clear();
        if (++lost_sessions > most_lost_sessions) {
          throw UnreachableError(fmt::format(
              "the server at {} keeps losing the session; look at its output, and its memory",
              address_.text()));
        }
      } catch (const CORBA::SystemException& error) {
        const bool only_slow = CORBA::TIMEOUT::_downcast(&error) != nullptr && !may_be_running &&
                               !CORBA::is_nil(session_);
        may_be_running = true;
        if (only_slow) continue;
        session_ = Fluxlink::Session::_nil();
        outage.wait(address_, error);
      }
    }
  }

  const RemoteModel& model_;
  const bool of_check_;
  const std::string token_ = random_name();
  Address address_;
  std::string key_;                // empty if the server has no session for us
  Fluxlink::Session_var session_;  // nil while the server does not answer
  SessionMirror mirror_;
};

std::unique_ptr<FieldSession> RemoteModel::open_session() const {
  return std::make_unique<RemoteSession>(*this, false);
}

MeshCheck RemoteModel::mesh_check() const {
  for (Outage outage(options);;) {
    const Contact contact = make_contact(orb, options, outage);
    try {
      const Fluxlink::MeshCheck_var reply = contact.service->describe_mesh_check();
      outage.end();
      if (*reply->why_none.in() != 0) return {.why_none = reply->why_none.in()};
      if (!(reply->cost > 0) || !std::isfinite(reply->least_share + reply->most_share))
        return {.why_none = "the server describes its second model wrongly"};
      return {&check_, "", reply->least_share, reply->most_share, reply->cost};
    } catch (const Fluxlink::Failure& error) {
      return {.why_none = fmt::format("{}: {}", contact.address.text(), error.message.in())};
    } catch (const CORBA::BAD_OPERATION&) {
      return {.why_none = "the server is of an earlier release; update it"};
    } catch (const CORBA::TIMEOUT&) {  // it has just answered, so it is building the model
      outage.end();
      if (system::stop_requested()) throw Interrupted();
    } catch (const CORBA::SystemException& error) {
      outage.wait(contact.address, error);
    }
  }
}

const MachineInfo& RemoteCheck::info() const {
  return first_.info();
}

std::unique_ptr<FieldSession> RemoteCheck::open_session() const {
  return std::make_unique<RemoteSession>(first_, true);
}

int RemoteCheck::lanes() const {
  return first_.lanes();
}

}  // namespace

std::unique_ptr<FieldModel> connect(const ClientOptions& options) {
  try {
    return std::make_unique<RemoteModel>(options);
  } catch (const CORBA::Exception& error) {
    throw std::runtime_error(fmt::format(
        "omniORB cannot start (CORBA {}); check its configuration file and ORB* variables",
        error._name()));
  }
}

}  // namespace fluxlink::service
