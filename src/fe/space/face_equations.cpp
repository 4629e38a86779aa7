#include "fe/space/face_equations.hpp"

#include <Eigen/Eigenvalues>

namespace fluxlink::fe {

using Eigen::VectorXd;

FaceEquations::FaceEquations(const Domain& domain, EdgeNumbering numbering)
    : numbering_(std::move(numbering)),
      curl_(std::ssize(domain.topology.faces),
            numbering_.unknowns + std::ssize(numbering_.extras)) {
  std::vector<Eigen::Triplet<double>> entries;
  for (int face = 0; face < curl_.rows(); ++face) {
    int direction = 1;
    for (const int edge : domain.topology.face_edges(face)) {
      if (const Dof dof = numbering_.dofs[edge]; dof.sign != 0)
        entries.emplace_back(face, dof.index, direction * dof.sign);
      for (int unknown = numbering_.unknowns; const VectorXd& extra : numbering_.extras) {
        if (extra[edge] != 0) entries.emplace_back(face, unknown, direction * extra[edge]);
        ++unknown;
      }
      direction = -direction;
    }
  }
  curl_.setFromTriplets(entries.begin(), entries.end());
  curl_.prune(1.0, 1e-12);
  plan();
  if (parameters_ == 0) return;

  const VectorXd none = VectorXd::Zero(curl_.rows());
  misses_.resize(curl_.rows(), parameters_);
  for (int k = 0; k < parameters_; ++k)
    misses_.col(k) =
        VectorXd(curl_ * unknowns_from(none, VectorXd::Unit(parameters_, k))).sparseView();
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> normal(
      Eigen::MatrixXd(misses_.transpose() * misses_));
  inverse_.setZero(parameters_, parameters_);
  for (int k = 0; k < parameters_; ++k) {
    const VectorXd direction = normal.eigenvectors().col(k);
    if (normal.eigenvalues()[k] > 1e-11 * std::max(1.0, normal.eigenvalues().maxCoeff())) {
      inverse_ += direction * direction.transpose() / normal.eigenvalues()[k];
    } else {
      free_fields_.push_back(by_edge(unknowns_from(none, direction)));
    }
  }
}

// A face with one open unknown settles it. Where none is left, an unknown becomes a parameter, and
// the faces that close later constrain the parameters.
void FaceEquations::plan() {
  const Eigen::SparseMatrix<double> by_unknown = curl_;
  std::vector<int> open(curl_.rows());
  std::vector<int> ready;
  for (int face = 0; face < curl_.rows(); ++face) {
    open[face] = static_cast<int>(curl_.row(face).nonZeros());
    if (open[face] == 1) ready.push_back(face);
  }
  std::vector<bool> settled(curl_.cols());
  const auto settle = [&](int unknown, int from) {
    settled[unknown] = true;
    steps_.push_back({unknown, from});
    for (Eigen::SparseMatrix<double>::InnerIterator face(by_unknown, unknown); face; ++face) {
      if (--open[face.index()] == 1) ready.push_back(face.index());
    }
  };
  for (int extra = numbering_.unknowns; extra < curl_.cols(); ++extra, ++parameters_)
    settle(extra, -1);
  // First come, first served: short chains keep the rounding small.
  std::size_t served = 0;
  for (int next = 0; next < numbering_.unknowns; ++next) {
    while (served < ready.size()) {
      const int face = ready[served++];
      for (decltype(curl_)::InnerIterator term(curl_, face); term; ++term) {
        if (!settled[term.index()]) settle(term.index(), face);
      }
    }
    if (settled[next]) continue;
    ++parameters_;
    settle(next, -1);
  }
}

VectorXd FaceEquations::unknowns_from(const VectorXd& circulations,
                                      const VectorXd& parameters) const {
  VectorXd values = VectorXd::Zero(curl_.cols());
  int next = 0;
  for (const auto& [unknown, face] : steps_) {
    values[unknown] =
        face < 0 ? parameters[next++]
                 : (circulations[face] - curl_.row(face).dot(values)) / curl_.coeff(face, unknown);
  }
  return values;
}

VectorXd FaceEquations::by_edge(const VectorXd& unknowns) const {
  VectorXd values = VectorXd::Zero(std::ssize(numbering_.dofs));
  for (int edge = 0; edge < values.size(); ++edge) {
    if (const Dof dof = numbering_.dofs[edge]; dof.sign != 0)
      values[edge] = dof.sign * unknowns[dof.index];
  }
  for (int unknown = numbering_.unknowns; const VectorXd& extra : numbering_.extras)
    values += unknowns[unknown++] * extra;
  return values;
}

std::optional<VectorXd> FaceEquations::solve(const VectorXd& circulations) const {
  VectorXd values = unknowns_from(circulations, VectorXd::Zero(parameters_));
  if (parameters_ > 0)
    values = unknowns_from(circulations,
                           inverse_ * (misses_.transpose() * (circulations - curl_ * values)));
  if ((curl_ * values - circulations).norm() > 1e-4 * circulations.norm()) return std::nullopt;
  return by_edge(values);
}

}  // namespace fluxlink::fe
