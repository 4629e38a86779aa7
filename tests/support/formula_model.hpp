#pragma once

#include <cmath>
#include <functional>

#include "core/constants.hpp"
#include "fluxlink/field_model.hpp"

namespace fluxlink::test {

/// A machine given by formulas.
class FormulaModel : public FieldModel {
 public:
  using Formula = std::function<Linearization(const OperatingPoint&)>;

  /// With no `solves` for each point, it counts as a fast model.
  FormulaModel(MachineInfo info, Formula formula, int solves = 1)
      : info_(std::move(info)), formula_(std::move(formula)), solves_(solves) {}

  [[nodiscard]] const MachineInfo& info() const override { return info_; }
  [[nodiscard]] std::unique_ptr<FieldSession> open_session() const override {
    return std::make_unique<Session>(*this);
  }

 private:
  class Session : public FieldSession {
   public:
    explicit Session(const FormulaModel& model)
        : FieldSession(model.info_.windings.size()), model_(model) {}

   private:
    Linearization evaluate_step(std::int64_t /*step*/, const OperatingPoint& point) override {
      Linearization result = model_.formula_(point);
      result.cost.solves = model_.solves_;
      return result;
    }
    void commit_step(std::int64_t /*step*/) override {}

    const FormulaModel& model_;
  };

  MachineInfo info_;
  Formula formula_;
  int solves_;
};

/// A two-pole generator: flux(a) = L i_a + M cos(angle) i_f, and flux(f) = 1 H i_f + M cos(angle)
/// i_a.
inline FormulaModel generator(double resistance, double inductance, double mutual) {
  return {{{{"a", resistance}, {"f", 2}}, 2 * pi, 0}, [=](const OperatingPoint& point) {
            const double a = point.currents[0];
            const double f = point.currents[1];
            const double m = mutual * std::cos(point.angle);
            const double slope = -mutual * std::sin(point.angle);
            Matrix l(2);
            l(0, 0) = inductance;
            l(0, 1) = l(1, 0) = m;
            l(1, 1) = 1;
            return Linearization{{inductance * a + m * f, f + m * a},
                                 l,
                                 {slope * f, slope * a},
                                 slope * a * f,
                                 (inductance * a * a + f * f) / 2 + m * a * f};
          }};
}

/// A choke that saturates at 1 Wb and 1 A: flux = tanh(i) + air i.
inline FormulaModel choke(double resistance, double air) {
  return {
      {{{"a", resistance}}}, [=](const OperatingPoint& point) {
        const double i = point.currents[0];
        const double iron = std::tanh(i);
        Matrix l(1);
        l(0, 0) = 1 - iron * iron + air;
        const double log_cosh = std::abs(i) + std::log((1 + std::exp(-2 * std::abs(i))) / 2);
        return Linearization{{iron + air * i}, l, {0}, 0, iron * i - log_cosh + air * i * i / 2};
      }};
}

/// One whose second model is the truth.
class CheckedModel : public FormulaModel {
 public:
  CheckedModel(FormulaModel first, FormulaModel truth)
      : FormulaModel(std::move(first)), truth_(std::move(truth)) {}

  [[nodiscard]] MeshCheck mesh_check() const override {
    return {.model = &truth_, .least_share = 1, .most_share = 1, .cost = 1};
  }

 private:
  FormulaModel truth_;
};

}  // namespace fluxlink::test
