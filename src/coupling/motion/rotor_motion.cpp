#include "coupling/motion/rotor_motion.hpp"

#include <algorithm>
#include <cmath>

namespace fluxlink::coupling {

Pose prescribed_pose(const Motion& motion, double time) {
  Pose pose{0, motion.start_angle, motion.speed.at(0)};
  while (pose.time < time) {
    const double next = std::min(motion.speed.next_corner(pose.time), time);
    const double speed = motion.speed.at(next);
    pose = {next, pose.angle + (next - pose.time) * (pose.speed + speed) / 2, speed};
  }
  return pose;
}

RotorMotion::RotorMotion(Motion motion)
    : motion_(std::move(motion)), now_(prescribed_pose(motion_, 0)) {}

Pose RotorMotion::predict(double time) const {
  if (!motion_.free()) return prescribed_pose(motion_, time);
  const double speed = now_.speed + acceleration_ * (time - now_.time);
  return {time, now_.angle + (time - now_.time) * (now_.speed + speed) / 2, speed};
}

double RotorMotion::next_corner() const {
  return (motion_.free() ? motion_.load_torque : motion_.speed)
      .next_corner(now_.time * (1 + 1e-12));
}

// The trapezoidal rule over the circuit's steps.
double RotorMotion::follow(const Path& path, std::span<Sample> samples) const {
  if (!motion_.free()) return 0;
  const auto drive = [&](const Sample& sample) {
    return sample.torque - motion_.load_torque.at(sample.time);
  };
  samples[0].speed = now_.speed;
  double angle = now_.angle;
  for (std::size_t k = 1; k < samples.size(); ++k) {
    const Sample& before = samples[k - 1];
    const double half = (samples[k].time - before.time) / 2;
    samples[k].speed =
        (before.speed * (motion_.inertia - half * motion_.damping(before.speed)) +
         half * (drive(before) + drive(samples[k]))) /
        (motion_.inertia + half * motion_.damping(before.speed + 2 * half * acceleration_));
    angle += half * (before.speed + samples[k].speed);
  }
  const Pose end = path.at(samples.back().time);
  return std::max(std::abs(angle - end.angle),
                  std::abs(samples.back().speed - end.speed) * path.duration());
}

void RotorMotion::accept(const Pose& pose, double torque) {
  now_ = pose;
  if (!motion_.free()) return;
  acceleration_ =
      (torque - motion_.load_torque.at(pose.time) - motion_.drag(pose.speed)) / motion_.inertia;
}

}  // namespace fluxlink::coupling
