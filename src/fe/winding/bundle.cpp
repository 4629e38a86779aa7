#include "fe/winding/bundle.hpp"

#include <Eigen/Eigenvalues>

#include <algorithm>

#include "fe/winding/centre_line.hpp"

// The section is carried along the path as a bundle of wires bends, with no twist. But at some
// steps its height has a given direction, such as the radius in a slot. What is missing when it
// gets there is made up by an even twist since the last such step.

namespace fluxlink::fe {
namespace {

Vec3 across(const Vec3& vector, const Vec3& tangent) {
  return vector - vector.dot(tangent) * tangent;
}

/// The normal of the one plane that holds the line, or zero.
Vec3 plane_of(const CentreLine& line) {
  Mat3 spread = Mat3::Zero();
  for (int k = 0; k < line.steps(); ++k)
    spread += line.step(k) * line.step(k).normalized().transpose();
  Eigen::SelfAdjointEigenSolver<Mat3> axes;
  const Vec3 sizes = axes.computeDirect(spread).eigenvalues();
  const bool flat = sizes[0] < 1e-5 * sizes[2] && sizes[1] > 1e-5 * sizes[2];
  return flat ? Vec3(axes.eigenvectors().col(0)) : Vec3::Zero();
}

/// By step: the direction that the height must have, or zero. One step at least has one.
std::vector<Vec3> given_heights(const CoilPath& path, const CentreLine& line, const Place& place) {
  const Vec3 fixed = path.height_along ? *path.height_along : plane_of(line);
  const bool radial = fixed.isZero(0);
  std::vector<Vec3> heights(line.steps(), Vec3::Zero());
  int squarest = 0;
  Vec3 best = Vec3::Zero();
  bool in_a_slot = false;
  for (int k = 0; k < line.steps(); ++k) {
    const Vec3 tangent = line.step(k).normalized();
    const Vec3 radius = across(line.points[k] + line.step(k) / 2, Vec3::UnitZ());
    if (radial && radius.norm() < 1e-6 * path.height) continue;
    const Vec3 height = across(radial ? radius.normalized() : fixed, tangent);
    if (height.norm() > best.norm() + 1e-3) std::tie(squarest, best) = std::pair(k, height);
    if (radial && height.norm() > 0.9999 && std::abs(tangent.z()) > 0.75) {
      heights[k] = height.normalized();
      in_a_slot = true;
    }
  }
  if (in_a_slot) return heights;
  if (best.norm() < 0.1 && path.width != path.height) {
    throw InputError(place,
                     "nothing says how the section lies on this path; give height_along a "
                     "direction across it");
  }
  heights[squarest] = best.norm() < 0.1 ? line.step(squarest).unitOrthogonal() : best.normalized();
  return heights;
}

/// A vector across one tangent, bent with it to the next.
Vec3 bent(const Vec3& vector, const Vec3& from, const Vec3& to) {
  return vector - vector.dot(to) / (1 + from.dot(to)) * (from + to);
}

/// Along the tangent, into the plane that halves the bend.
Vec3 mitred(const Vec3& vector, const Vec3& from, const Vec3& to) {
  return vector - vector.dot(to) / (1 + from.dot(to)) * from;
}

class SectionCarrier {
 public:
  SectionCarrier(CentreLine line, std::vector<Vec3> given)
      : line_(std::move(line)), given_(std::move(given)), twists_(line_.steps()) {
    if (line_.closed) start_at_a_given_height();
    plan_twists();
  }

  [[nodiscard]] Bundle carry(double width, double height) const {
    Bundle bundle{.closed = line_.closed};
    Vec3 up = first_height_;
    const auto add = [&](int point, const Vec3& from, const Vec3& to) {
      bundle.joints.push_back({line_.points[point], width * mitred(up.cross(from), from, to),
                               height * mitred(up, from, to)});
    };
    add(0, tangent(0), line_.closed ? tangent(line_.steps() - 1) : tangent(0));
    for (int k = 0; k < line_.steps(); ++k) {
      up = Eigen::AngleAxisd(twists_[k], tangent(k)) * up;
      add(k + 1, tangent(k), tangent(k + 1));
      up = bent(up, tangent(k), tangent(k + 1));
    }
    if (!line_.closed) return bundle;
    bundle.joints.pop_back();
    if (up.dot(first_height_) < 0) {
      bundle.laps = 2;
      for (int k = 0; k < line_.steps(); ++k) {
        const Bundle::Joint joint = bundle.joints[k];
        bundle.joints.push_back({joint.centre, -joint.width, -joint.height});
      }
    }
    bundle.joints.push_back(bundle.joints.front());
    return bundle;
  }

 private:
  [[nodiscard]] Vec3 tangent(int k) const {
    return line_.step(line_.closed ? k % line_.steps() : std::min(k, line_.steps() - 1))
        .normalized();
  }

  void start_at_a_given_height() {
    const auto first = std::ranges::find_if(given_, [](const Vec3& up) { return !up.isZero(0); });
    line_.points.pop_back();
    std::rotate(line_.points.begin(), line_.points.begin() + (first - given_.begin()),
                line_.points.end());
    line_.points.push_back(line_.points.front());
    std::rotate(given_.begin(), first, given_.end());
  }

  void plan_twists() {
    first_height_ = tangent(0).unitOrthogonal();
    Vec3 up = first_height_;
    int last_given = -1;
    for (int k = 0; k < line_.steps() + (line_.closed ? 1 : 0); ++k) {
      if (const Vec3& given = given_[k % line_.steps()]; !given.isZero(0)) {
        // A section is the same after half a turn.
        const double missing =
            std::remainder(std::atan2(up.cross(given).dot(tangent(k)), up.dot(given)), pi);
        up = Eigen::AngleAxisd(missing, tangent(k)) * up;
        if (last_given < 0) {
          first_height_ = Eigen::AngleAxisd(missing, tangent(0)) * first_height_;
        } else {
          spread(missing, std::min(last_given + 1, k - 1), k);
        }
        last_given = k;
      }
      up = bent(up, tangent(k), tangent(k + 1));
    }
  }

  void spread(double twist, int from, int to) {
    double length = 0;
    for (int k = from; k < to; ++k) length += line_.step(k).norm();
    for (int k = from; k < to; ++k) twists_[k] += twist * line_.step(k).norm() / length;
  }

  CentreLine line_;
  std::vector<Vec3> given_;
  std::vector<double> twists_;  // by step
  Vec3 first_height_;
};

}  // namespace

CoilPath CoilPath::ring(const Vec3& centre, const Vec3& axis, double radius) {
  CoilPath path{.points = {{radius, 0, 0}, {radius, 2 * pi, 0}}, .cylindrical = true};
  const Vec3 first = axis.unitOrthogonal();
  path.placement.linear() << first, axis.cross(first), axis;
  path.placement.translation() = centre;
  return path;
}

double Bundle::length() const {
  double sum = 0;
  for (std::size_t k = 1; k < joints.size(); ++k)
    sum += (joints[k].centre - joints[k - 1].centre).norm();
  return sum / laps;
}

Bundle Bundle::image(const Image& image) const {
  Bundle copy = *this;
  const Mat3 turn = image.map.linear();
  for (Joint& joint : copy.joints)
    joint = {image.map * joint.centre, turn * joint.width, turn * joint.height};
  if (image.sign < 0) std::ranges::reverse(copy.joints);
  return copy;
}

Bundle shape_bundle(const CoilPath& path, std::span<const Image> images, const Mesh& mesh,
                    const Place& place) {
  CentreLine line(path, images, mesh, place);
  std::vector<Vec3> given = given_heights(path, line, place);
  return SectionCarrier(std::move(line), std::move(given)).carry(path.width, path.height);
}

}  // namespace fluxlink::fe
