#include "fe/session/skewed_model.hpp"

#include "core/iron_loss.hpp"
#include "fe/linear/resources.hpp"

namespace fluxlink::fe {

namespace {

void add_survey(Survey& sum, Survey part, const Skew::Slice& slice) {
  sum.cost += part.cost;
  sum.iron_step_error += slice.weight * part.iron_step_error;
  if (sum.warnings.empty()) sum.warnings = std::move(part.warnings);
  sum.iron.resize(part.iron.size());
  for (std::size_t k = 0; k < part.iron.size(); ++k) {
    sum.iron[k].region = part.iron[k].region;
    add_loss(sum.iron[k], part.iron[k], slice.weight);
  }
  sum.magnets.resize(part.magnets.size(), {.field = -INFINITY});
  for (std::size_t k = 0; k < part.magnets.size(); ++k) {
    Demagnetization& worst = sum.magnets[k];
    const double share = worst.share_past_knee + slice.weight * part.magnets[k].share_past_knee;
    part.magnets[k].angle -= slice.offset;
    if (part.magnets[k].field > worst.field) worst = part.magnets[k];
    worst.share_past_knee = share;
  }
  if (part.density.cell_data.empty()) return;
  std::vector<double>& densities = part.density.cell_data.back().values;
  for (std::size_t k = 0; k < densities.size(); ++k) {
    densities[k] *= slice.weight;
    if (!sum.density.cell_data.empty()) densities[k] += sum.density.cell_data.back().values[k];
  }
  sum.density = std::move(part.density);
}

}  // namespace

class SkewedModel::Session : public FieldSession {
 public:
  explicit Session(const SkewedModel& model)
      : FieldSession(model.info_.windings.size()), slices_(model.skew_.cut()) {
    while (sessions_.size() < slices_.size()) sessions_.push_back(model.unskewed_->open_session());
  }

  // Those of the slices, which are equally long.
  std::vector<double> history() override {
    std::vector<double> all;
    for (const auto& session : sessions_) {
      const std::vector<double> own = session->history();
      all.insert(all.end(), own.begin(), own.end());
    }
    return all;
  }

 private:
  [[nodiscard]] OperatingPoint in_slice(std::size_t k, OperatingPoint point) const {
    point.angle += slices_[k].offset;
    return point;
  }

  Linearization evaluate_step(std::int64_t step, const OperatingPoint& point) override {
    const BusyThread thread = BusyThread::wait();
    std::vector<Linearization> fields(slices_.size());
    share_work(static_cast<int>(slices_.size()), [&](int k) {
      sessions_[k]->allow_error(allowed_error());
      fields[k] = sessions_[k]->evaluate(step, in_slice(k, point));
    });
    Linearization sum;
    for (std::size_t k = 0; k < fields.size(); ++k) add_slice(sum, fields[k], slices_[k].weight);
    return sum;
  }

  void commit_step(std::int64_t step) override {
    for (const auto& session : sessions_) session->commit(step);
  }

  FieldPicture picture_step(std::int64_t step, const OperatingPoint& point) override {
    return sessions_[0]->picture(step, in_slice(0, point));
  }

  EddyCurrents settle_step(std::int64_t step, const std::vector<double>& currents) override {
    EddyCurrents sum;
    for (std::size_t k = 0; k < slices_.size(); ++k)
      add_slice(sum, sessions_[k]->settle(step, currents), slices_[k].weight);
    return sum;
  }

  Survey survey_passage(const Passage& passage) override {
    Survey sum;
    for (std::size_t k = 0; k < slices_.size(); ++k) {
      Passage own = passage;
      for (OperatingPoint& point : own.solved) point = in_slice(k, std::move(point));
      add_survey(sum, sessions_[k]->survey(own), slices_[k]);
    }
    return sum;
  }

  void hasten_steps(double period, const std::vector<int>& held) override {
    for (const auto& session : sessions_) session->hasten(period, held);
  }

  void restore_history(const std::vector<double>& saved) override {
    const auto hand_out = [&](const std::vector<double>& all) {
      const auto each = std::ssize(all) / std::ssize(sessions_);
      for (auto first = all.begin(); const auto& session : sessions_) {
        session->restore({first, first + each});
        first += each;
      }
    };
    if (saved.size() % sessions_.size() != 0)
      throw std::invalid_argument("this is not the history of a session of this machine");
    const std::vector<double> before = history();
    try {
      hand_out(saved);
    } catch (const std::invalid_argument&) {
      if (history() != before) hand_out(before);
      throw;
    }
  }

  std::vector<Skew::Slice> slices_;
  std::vector<std::unique_ptr<FieldSession>> sessions_;
};

SkewedModel::SkewedModel(std::shared_ptr<const FieldModel> unskewed, Skew skew)
    : unskewed_(std::move(unskewed)), skew_(skew), info_(unskewed_->info()) {
  info_.longest_history *= skew_.cut().size();
}

std::unique_ptr<FieldSession> SkewedModel::open_session() const {
  return std::make_unique<Session>(*this);
}

MeshCheck SkewedModel::mesh_check() const {
  MeshCheck check = unskewed_->mesh_check();
  if (check.model == nullptr) return check;
  std::call_once(checked_, [&] {
    second_ = std::make_unique<SkewedModel>(
        std::shared_ptr<const FieldModel>(unskewed_, check.model), skew_.finer());
  });
  check.model = second_.get();
  check.cost *= static_cast<double>(skew_.finer().cut().size());
  return check;
}

}  // namespace fluxlink::fe
