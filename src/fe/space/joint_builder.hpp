#pragma once

#include "fe/seam/seams.hpp"

namespace fluxlink::fe {

/// Collects the samples that a space's unknowns give on a domain's seams.
class JointBuilder {
 public:
  JointBuilder(const Domain& domain, const MaterialMap& materials, int order, Multiplier multiplier)
      : seams_(domain, materials, order, multiplier),
        multiplier_(multiplier),
        machine_size_(bounding_box(domain.mesh).diagonal().norm()) {}

  [[nodiscard]] const std::vector<Seams::Term>& terms() const { return seams_.terms; }
  [[nodiscard]] int samples() const { return seams_.samples; }
  /// One more constraint, which is the same at every angle.
  int add_sample() { return seams_.add_plain(1, machine_size_); }
  void add(int sample, bool turns, const Dof& dof, double value) {
    if (dof.sign != 0) entries_[turns ? 1 : 0].emplace_back(dof.index, sample, dof.sign * value);
  }

  /// Each side's functions may have been divided by `scales`, by sample.
  [[nodiscard]] Joint build(int unknowns, std::span<const std::array<double, 2>> scales = {}) &&;

 private:
  Seams seams_;
  Multiplier multiplier_;
  double machine_size_;
  std::array<std::vector<Eigen::Triplet<double>>, 2> entries_;
};

/// The `floating` unknowns are those that, if held, would make the matrix definite.
void add_springs(Joint& joint, const Domain& domain, Multiplier multiplier,
                 std::span<const int> floating);

}  // namespace fluxlink::fe
