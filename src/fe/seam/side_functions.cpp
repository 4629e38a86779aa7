#include <algorithm>
#include <map>

#include "fe/domain/loose_sides.hpp"
#include "fe/seam/seams.hpp"

namespace fluxlink::fe {
namespace {

/// The sides of one part.
class SideFunctions {
 public:
  SideFunctions(const Domain& domain, const MaterialMap& materials, int order,
                Multiplier multiplier, Seams& seams)
      : domain_(domain),
        materials_(materials),
        quadratic_(order == 2 && multiplier == Multiplier::potential),
        broken_(multiplier == Multiplier::flux),
        seams_(seams) {}

  void add(const std::vector<int>& coarse, const std::vector<int>& fine) {
    for (const int face : coarse) {
      seams_.integrate(face, is_second(face), 3, [&](const FacePoint& at, const Seams::Value& add) {
        add_values(face, at, sign(face), add);
      });
    }
    for (const int face : fine) {
      const auto alike = [&](int other) { return is_iron(other) == is_iron(face); };
      const auto across = [&](const FacePoint& at) {
        return across_sides(domain_, face, point_on(domain_, face, at), alike);
      };
      const int met = across({1.0 / 3, 1.0 / 3, 1.0 / 3}).face;
      const int parts = std::clamp(static_cast<int>(6 * size(face) / size(met)), 3, 20);
      seams_.integrate(face, is_second(face), parts,
                       [&](const FacePoint& at, const Seams::Value& add) {
                         const OnFace on = across(at);
                         add_values(on.face, on.shares, sign(face), add);
                       });
    }
  }

 private:
  [[nodiscard]] bool is_second(int face) const {
    return domain_.kind(face) == FaceKind::second_loose;
  }
  [[nodiscard]] int sign(int face) const {
    return is_second(face) ? domain_.symmetry.strength_sign() : 1;
  }
  [[nodiscard]] double size(int face) const {
    return std::sqrt(area_vector(domain_.mesh, domain_.topology, face).norm());
  }
  [[nodiscard]] bool is_iron(int face) const { return has_iron(domain_, materials_, face); }

  void add_values(int face, const FacePoint& l, int its_sign, const Seams::Value& add) {
    const auto add_value = [&](int node, int other, double value) {
      const auto [known, is_new] = samples_.try_emplace({node, other});
      if (is_new) known->second = seams_.add_plain(1, size(face));
      add(known->second, its_sign, value);
    };
    const std::array<int, 3>& nodes = domain_.topology.faces[face];
    for (int k = 0; k < 3; ++k) {
      // The flux density jumps where iron ends.
      add_value(nodes[k], broken_ && is_iron(face) ? -2 : -1, l[k]);
      for (int j = 0; quadratic_ && j < k; ++j) add_value(nodes[k], nodes[j], 4 * l[j] * l[k]);
    }
  }

  const Domain& domain_;
  const MaterialMap& materials_;
  bool quadratic_;
  bool broken_;
  Seams& seams_;
  std::map<std::pair<int, int>, int> samples_;  // by a node, and another or a kind of material
};

}  // namespace

void add_loose_sides(const Domain& domain, const MaterialMap& materials, int order,
                     Multiplier multiplier, Seams& seams) {
  for (const bool turning : {false, true}) {
    std::array sides = {domain.faces_of(FaceKind::first_loose),
                        domain.faces_of(FaceKind::second_loose)};
    for (std::vector<int>& faces : sides)
      std::erase_if(faces, [&](int face) { return domain.face_turns(face) != turning; });
    if (sides[0].size() > sides[1].size()) std::swap(sides[0], sides[1]);
    SideFunctions(domain, materials, order, multiplier, seams).add(sides[0], sides[1]);
  }
}

}  // namespace fluxlink::fe
