#include "fe/linear/joint.hpp"

#include <cmath>

#include "core/constants.hpp"
#include "fe/linear/blas.hpp"
#include "fe/linear/joining_clock.hpp"

namespace fluxlink::fe {
namespace {

using Eigen::MatrixXd;

/// F x, or F'x.
MatrixXd analyse(const Joint& joint, const MatrixXd& x, blas::Take take) {
  const bool plain = take == blas::Take::plain;
  MatrixXd result(plain ? joint.size() : joint.samples[0].cols(), x.cols());
  int read = 0;
  int written = 0;
  for (const Joint::Band& band : joint.bands) {
    const auto from = x.middleRows(read, plain ? band.samples : band.multipliers());
    auto to = result.middleRows(written, plain ? band.multipliers() : band.samples);
    if (band.analysis.size() == 0) {
      to = from;
    } else {
      blas::multiply(1, band.analysis, take, from, blas::Take::plain, 0, to);
    }
    read += static_cast<int>(from.rows());
    written += static_cast<int>(to.rows());
  }
  return result;
}

}  // namespace

TurnedJoint::TurnedJoint(const Joint& joint, double angle, int derivative)
    : joint_(&joint),
      angle_(angle),
      derivative_(derivative),
      cosines_(joint.size()),
      sines_(joint.size()) {
  for (int multiplier = 0; multiplier < joint.size(); ++multiplier) {
    const double k = std::abs(joint.harmonics[multiplier]);
    const double phase = k * angle + derivative * pi / 2;
    cosines_[multiplier] = std::pow(k, derivative) * std::cos(phase);
    sines_[multiplier] = std::pow(k, derivative) * std::sin(phase);
  }
}

void TurnedJoint::turn(Eigen::Ref<MatrixXd> rows, int first, bool back) const {
  for (Eigen::Index column = 0; column < rows.cols(); ++column) {
    double* value = &rows(0, column);
    for (int multiplier = first; multiplier < joint_->size(); ++multiplier, ++value) {
      const double cosine = cosines_[multiplier];
      if (joint_->harmonics[multiplier] == 0) {
        *value *= cosine;
      } else if (joint_->harmonics[multiplier] > 0) {
        const double sine = back ? -sines_[multiplier] : sines_[multiplier];
        const double own = value[0];
        value[0] = cosine * own - sine * value[1];
        value[1] = sine * own + cosine * value[1];
      }
    }
  }
}

MatrixXd TurnedJoint::mismatch(const Eigen::Ref<const MatrixXd>& a) const {
  const JoiningClock clock;
  const auto of_side = [&](const SparseMatrix& samples) {
    return analyse(*joint_, samples.transpose() * a.topRows(samples.rows()), blas::Take::plain);
  };
  MatrixXd sum = of_side(joint_->samples[1]);
  turn(sum);
  if (derivative_ == 0) sum += of_side(joint_->samples[0]);
  return sum;
}

void TurnedJoint::add_load(const MatrixXd& m, MatrixXd& sum) const {
  const auto add = [&](const SparseMatrix& samples, const MatrixXd& own) {
    sum.topRows(samples.rows()).noalias() +=
        samples * analyse(*joint_, own, blas::Take::transposed);
  };
  MatrixXd turned = m;
  turn(turned, 0, true);
  add(joint_->samples[1], turned);
  if (derivative_ == 0) add(joint_->samples[0], m);
}

MatrixXd TurnedJoint::given(const MatrixXd& m) const {
  const auto of_side = [&](int side, const MatrixXd& own) {
    return analyse(*joint_, joint_->give[side] * analyse(*joint_, own, blas::Take::transposed),
                   blas::Take::plain);
  };
  const auto turned = [&](const TurnedJoint& left, const TurnedJoint& right) {
    MatrixXd own = m;
    right.turn(own, 0, true);
    own = of_side(1, own);
    left.turn(own);
    return own;
  };
  if (derivative_ == 0)
    return joint_->slack.asDiagonal() * m + of_side(0, m) + turned(*this, *this);
  const TurnedJoint plain(*joint_, angle_);
  MatrixXd sum = turned(*this, plain) + turned(plain, *this);
  if (derivative_ == 2) {
    const TurnedJoint slope(*joint_, angle_, 1);
    sum += 2 * turned(slope, slope);
  }
  return sum;
}

MatrixXd TurnedJoint::multiply(const Eigen::Ref<const MatrixXd>& x) const {
  const JoiningClock clock;
  MatrixXd product = MatrixXd::Zero(x.rows(), x.cols());
  const int size = joint_->size();
  if (size == 0) return product;
  add_load(x.bottomRows(size), product);
  product.bottomRows(size) = mismatch(x) - given(x.bottomRows(size));
  return product;
}

}  // namespace fluxlink::fe
