#pragma once

#include <span>
#include <vector>

#include "fe/vector.hpp"

namespace fluxlink::fe {

inline constexpr int most_coefficients = 18;  ///< of an element

/// A vector field at the quadrature points of every element, as a linear function of the element's
/// coefficients: the curl of edge functions, or the gradient of scalar ones. The solvers know a
/// function space only through this and a DofTable.
struct ElementOperator {
  int size = 0;                 ///< coefficients an element
  int points = 0;               ///< quadrature points an element
  std::vector<double> weights;  ///< volumes, by element and point
  std::vector<Vec3> shapes;     ///< by element, point and coefficient

  [[nodiscard]] int elements() const { return static_cast<int>(weights.size()) / points; }
  [[nodiscard]] const Vec3* shapes_at(int element, int point) const {
    return &shapes[(static_cast<std::size_t>(element) * points + point) * size];
  }
  [[nodiscard]] double weight(int element, int point) const {
    return weights[element * points + point];
  }
};

/// A coefficient is sign * x[index]. One that is held at zero has sign 0 and index 0.
struct Dof {
  int index = 0;
  int sign = 0;

  [[nodiscard]] Dof times(int factor) const { return {index, sign * factor}; }
};

/// How the elements' coefficients follow from the unknowns x.
struct DofTable {
  int unknowns = 0;
  int size = 0;  ///< coefficients an element
  std::vector<Dof> dofs;
  int multipliers = 0;  ///< the last of the unknowns, which no element reads; see Joint

  [[nodiscard]] std::span<const Dof> of(int element) const {
    return {dofs.data() + static_cast<std::size_t>(element) * size, static_cast<std::size_t>(size)};
  }
};

/// A linear form that is known element by element, whatever unknowns the coefficients stand for.
struct ElementLoad {
  std::vector<int> elements;   ///< one may be listed twice
  std::vector<double> values;  ///< by listed element and coefficient
};

}  // namespace fluxlink::fe
