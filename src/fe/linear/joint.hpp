#pragma once

#include <array>

#include "fe/linear/sparse_pattern.hpp"

namespace fluxlink::fe {

/// The constraints that join the pieces of a mesh, each with a multiplier m. They follow the
/// unknowns a in the vector x, and give the matrix K a border:
///
///     | K   C' |
///     | C  -D  |     C = F B0 + R F B1,     D = F E0 F' + R F E1 F'R' + slack
///
/// B0 takes samples of the part that stands, and B1 of the part that turns; both are sparse. F
/// makes harmonics of each ring of samples, and R turns those by the angle. E lets a side give way
/// to what is too fine for its faces, which would else lock the two meshes together.
struct Joint {
  /// Samples that follow each other, and the multipliers that F makes of them.
  struct Band {
    int samples = 0;
    Eigen::MatrixXd analysis;  ///< empty if each sample is a multiplier

    [[nodiscard]] int multipliers() const {
      return analysis.size() == 0 ? samples : static_cast<int>(analysis.rows());
    }
  };
  /// Holds an unknown in a factor, where only the constraints hold it in the matrix.
  struct Spring {
    int unknown;
    double stiffness;
  };

  std::array<SparseMatrix, 2> samples;  ///< B0' and B1', by the first of the unknowns
  std::array<SparseMatrix, 2> give;     ///< E0 and E1
  std::vector<Band> bands;
  /// By multiplier: k for cos(k angle), which the sine follows with -k; 0 if it does not turn.
  std::vector<double> harmonics;
  /// A diagonal that is too small to tell in a result, and lets constraints repeat others.
  Eigen::VectorXd slack;
  std::vector<Spring> springs;

  [[nodiscard]] int size() const { return static_cast<int>(harmonics.size()); }
};

/// A joint at one angle, or its first or second derivative by the angle. The joint must outlive it.
class TurnedJoint {
 public:
  TurnedJoint(const Joint& joint, double angle, int derivative = 0);

  [[nodiscard]] const Joint& joint() const { return *joint_; }
  [[nodiscard]] double angle() const { return angle_; }
  /// C a
  [[nodiscard]] Eigen::MatrixXd mismatch(const Eigen::Ref<const Eigen::MatrixXd>& a) const;
  /// Adds C'm to the first rows of `sum`.
  void add_load(const Eigen::MatrixXd& m, Eigen::MatrixXd& sum) const;
  /// The border times x.
  [[nodiscard]] Eigen::MatrixXd multiply(const Eigen::Ref<const Eigen::MatrixXd>& x) const;

  /// Multiplies by R, or by R'. The rows are the multipliers from `first` on.
  void turn(Eigen::Ref<Eigen::MatrixXd> rows, int first = 0, bool back = false) const;
  /// What R has on its diagonal in a multiplier's row, and beside it.
  [[nodiscard]] double cosine(int multiplier) const { return cosines_[multiplier]; }
  [[nodiscard]] double sine(int multiplier) const { return sines_[multiplier]; }

 private:
  /// D m
  [[nodiscard]] Eigen::MatrixXd given(const Eigen::MatrixXd& m) const;

  const Joint* joint_;
  double angle_;
  int derivative_;
  Eigen::VectorXd cosines_;
  Eigen::VectorXd sines_;
};

}  // namespace fluxlink::fe
