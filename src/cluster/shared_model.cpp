#include "cluster/shared_model.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <mutex>

#include "fluxlink/error.hpp"

namespace fluxlink::cluster {
namespace {

using nlohmann::json;

json to_message(const Linearization& field) {
  const std::span<const double> inductance = field.tangent_inductance.entries();
  return json::array({field.flux, std::vector(inductance.begin(), inductance.end()),
                      field.flux_per_radian, field.torque, field.energy, field.warnings,
                      field.cost.solves, field.cost.factorizations, field.cost.newton_iterations,
                      field.torque_per_radian ? json(*field.torque_per_radian) : json()});
}

Linearization from_message(const json& message) {
  Linearization field{
      message[0], Matrix(static_cast<int>(message[0].size())), message[2], message[3], message[4],
      message[5], {message[6], message[7], message[8]}};
  std::ranges::copy(message[1].get<std::vector<double>>(),
                    field.tangent_inductance.entries().begin());
  if (!message[9].is_null()) field.torque_per_radian = message[9].get<double>();
  return field;
}

/// A helper's result, or its failure as ours.
json result_of(const json& reply, int helper) {
  if (reply.contains("result")) return reply["result"];
  const std::string error = reply["error"];
  if (reply["converged"] == false) throw ConvergenceError(error);
  throw std::runtime_error(fmt::format("on rank {}: {}", helper, error));
}

class SharedModel : public FieldModel {
 public:
  SharedModel(std::unique_ptr<FieldModel> own, const Ranks& ranks, const std::vector<int>& helpers)
      : own_(std::move(own)), ranks_(ranks), helpers_(helpers), taken_(helpers.size() + 1) {}

  [[nodiscard]] const MachineInfo& info() const override { return own_->info(); }
  [[nodiscard]] int lanes() const override { return static_cast<int>(taken_.size()); }
  [[nodiscard]] MeshCheck mesh_check() const override { return own_->mesh_check(); }
  [[nodiscard]] std::unique_ptr<FieldSession> open_session() const override {
    const std::lock_guard lock(mutex_);
    const auto lane = std::ranges::find(taken_, 0) - taken_.begin();
    if (lane == std::ssize(taken_)) return own_->open_session();
    auto session = std::make_unique<Session>(*this, lane);
    taken_[lane] = 1;
    return session;
  }

 private:
  /// Lane 0 is on this rank.
  class Session : public FieldSession {
   public:
    Session(const SharedModel& model, std::size_t lane)
        : FieldSession(model.info().windings.size()), model_(model), lane_(lane) {
      if (lane == 0) {
        here_ = model.own_->open_session();
      } else {
        ask({{"open", true}});
      }
    }
    ~Session() override {
      const std::lock_guard lock(model_.mutex_);
      model_.taken_[lane_] = 0;
    }

    std::vector<double> history() override { return first_lane().history(); }

   private:
    /// Steps that follow each other are all taken there.
    FieldSession& first_lane() {
      if (!here_) throw std::logic_error("only the first lane has a field to show, or a history");
      return *here_;
    }

    json ask(const json& request) {
      const int helper = model_.helpers_[lane_ - 1];
      model_.ranks_.send(helper, request);
      return result_of(model_.ranks_.receive(helper), helper);
    }

    Linearization evaluate_step(std::int64_t step, const OperatingPoint& point) override {
      if (here_) {
        here_->allow_error(allowed_error());
        return here_->evaluate(step, point);
      }
      return from_message(ask({{"evaluate", step},
                               {"allowed_error", allowed_error()},
                               {"time", point.time},
                               {"angle", point.angle},
                               {"currents", point.currents}}));
    }
    void commit_step(std::int64_t step) override {
      if (here_) return here_->commit(step);
      ask({{"commit", step}});
    }
    FieldPicture picture_step(std::int64_t step, const OperatingPoint& point) override {
      return first_lane().picture(step, point);
    }
    EddyCurrents settle_step(std::int64_t step, const std::vector<double>& currents) override {
      return first_lane().settle(step, currents);
    }
    void hasten_steps(double period, const std::vector<int>& held) override {
      first_lane().hasten(period, held);
    }
    Survey survey_passage(const Passage& passage) override { return first_lane().survey(passage); }
    void restore_history(const std::vector<double>& history) override {
      first_lane().restore(history);
    }

    const SharedModel& model_;
    std::size_t lane_;
    std::unique_ptr<FieldSession> here_;
  };

  std::unique_ptr<FieldModel> own_;
  const Ranks& ranks_;
  const std::vector<int>& helpers_;
  mutable std::mutex mutex_;
  mutable std::vector<char> taken_;  // by lane
};

}  // namespace

// NOLINTNEXTLINE(bugprone-exception-escape): only a lack of memory, and the job must end then
Helpers::~Helpers() {
  for (const int helper : helpers_) ranks_.send(helper, nullptr);
}

std::unique_ptr<FieldModel> Helpers::share(std::unique_ptr<FieldModel> own,
                                           const Recipe& recipe) const {
  if (helpers_.empty()) return own;
  for (const int helper : helpers_)
    ranks_.send(helper, {{"build", recipe.file}, {"set", recipe.overrides}});
  std::vector<json> replies;
  replies.reserve(helpers_.size());
  for (const int helper : helpers_) replies.push_back(ranks_.receive(helper));
  for (std::size_t k = 0; k < helpers_.size(); ++k) {
    if (result_of(replies[k], helpers_[k]) == own->info().identity) continue;
    throw InputError({}, fmt::format("rank {} has a different machine or mesh; put its files, and "
                                     "FLUXLINK_CACHE, where all ranks see the same",
                                     helpers_[k]));
  }
  return std::make_unique<SharedModel>(std::move(own), ranks_, helpers_);
}

void serve(const Ranks& ranks, int leader, const BuildModel& build) {
  std::unique_ptr<FieldModel> model;
  std::unique_ptr<FieldSession> session;
  const auto answer = [&](const json& request) -> json {
    if (request.contains("evaluate")) {
      session->allow_error(request["allowed_error"]);
      return to_message(session->evaluate(
          request["evaluate"], {request["time"], request["angle"], request["currents"]}));
    }
    if (request.contains("commit")) {
      session->commit(request["commit"]);
      return true;
    }
    session.reset();
    if (request.contains("open")) {
      session = model->open_session();
      return true;
    }
    model.reset();
    model = build({request["build"], request["set"]});
    return model->info().identity;
  };
  for (json request; !(request = ranks.receive(leader)).is_null();) {
    json reply;
    try {
      reply["result"] = answer(request);
    } catch (const std::exception& error) {
      reply = {{"error", error.what()},
               {"converged", dynamic_cast<const ConvergenceError*>(&error) == nullptr}};
    }
    ranks.send(leader, reply);
  }
}

}  // namespace fluxlink::cluster
