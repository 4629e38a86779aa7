#include "fe/solve/assembly.hpp"

namespace fluxlink::fe {

std::vector<Vec3> field_at_points(const ElementOperator& op, const DofTable& table,
                                  std::span<const int> elements,
                                  const Eigen::Ref<const Eigen::VectorXd>& x) {
  std::vector<Vec3> field;
  field.reserve(elements.size() * op.points);
  for (const int element : elements) {
    const std::span<const Dof> dofs = table.of(element);
    for (int point = 0; point < op.points; ++point) {
      const Vec3* shapes = op.shapes_at(element, point);
      Vec3 sum = Vec3::Zero();
      for (int k = 0; k < op.size; ++k) sum += (dofs[k].sign * x[dofs[k].index]) * shapes[k];
      field.push_back(sum);
    }
  }
  return field;
}

Eigen::VectorXd integrate(const ElementOperator& op, const DofTable& table,
                          std::span<const int> elements, std::span<const Vec3> h) {
  Eigen::VectorXd sum = Eigen::VectorXd::Zero(table.unknowns);
  std::size_t next = 0;
  for (const int element : elements) {
    const std::span<const Dof> dofs = table.of(element);
    for (int point = 0; point < op.points; ++point) {
      const Vec3* shapes = op.shapes_at(element, point);
      const Vec3 weighted = op.weight(element, point) * h[next++];
      for (int k = 0; k < op.size; ++k)
        sum[dofs[k].index] += dofs[k].sign * shapes[k].dot(weighted);
    }
  }
  return sum;
}

void add_stiffness(const ElementOperator& op, const DofTable& table, const SparsePattern& pattern,
                   std::span<const int> elements, std::span<const Mat3> d,
                   Eigen::VectorXd& values) {
  const std::size_t pairs = op.size * (op.size + 1) / 2;
  std::size_t next = 0;
  for (const int element : elements) {
    const std::span<const Dof> dofs = table.of(element);
    for (int point = 0; point < op.points; ++point) {
      const Vec3* shapes = op.shapes_at(element, point);
      const Mat3 weighted = op.weight(element, point) * d[next++];
      const int* slot = &pattern.slots[element * pairs];
      for (int l = 0; l < op.size; ++l) {
        const Vec3 response = weighted * (dofs[l].sign * shapes[l]);
        for (int k = 0; k <= l; ++k) {
          // Near the axis two edges of one element can be images of each other. Their entry then
          // falls on the diagonal from both triangles of the matrix.
          const int times = k < l && dofs[k].index == dofs[l].index ? 2 : 1;
          values[*slot++] += times * dofs[k].sign * shapes[k].dot(response);
        }
      }
    }
  }
}

Eigen::VectorXd assemble(const DofTable& table, const ElementLoad& load) {
  Eigen::VectorXd sum = Eigen::VectorXd::Zero(table.unknowns);
  std::size_t next = 0;
  for (const int element : load.elements) {
    for (const Dof& dof : table.of(element)) sum[dof.index] += dof.sign * load.values[next++];
  }
  return sum;
}

}  // namespace fluxlink::fe
