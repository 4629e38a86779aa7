#include "fe/material/material.hpp"

#include "core/constants.hpp"

namespace fluxlink::fe {
namespace {

struct Reluctivity {
  double secant;
  double tangent;
};

Reluctivity reluctivity(const Material& material, double b) {
  if (!material.curve) {
    const double constant = 1 / (mu0 * material.relative_permeability);
    return {constant, constant};
  }
  const BhCurve::Value value = material.curve->at(b);
  return {b > 0 ? value.h / b : value.slope, value.slope};
}

}  // namespace

Material::Response Material::respond(const Vec3& b) const {
  const double size = b.norm();
  const Reluctivity nu = reluctivity(*this, size);
  Response response{nu.secant * b, nu.secant * Mat3::Identity()};
  if (size > 0) {
    const Vec3 along = b / size;
    response.slope += (nu.tangent - nu.secant) * along * along.transpose();
  }
  return response;
}

Mat3 Material::secant(const Vec3& b) const {
  return reluctivity(*this, b.norm()).secant * Mat3::Identity();
}

double Material::energy_density(const Vec3& b) const {
  return curve ? curve->energy_density(b.norm())
               : b.squaredNorm() / (2 * mu0 * relative_permeability);
}

}  // namespace fluxlink::fe
