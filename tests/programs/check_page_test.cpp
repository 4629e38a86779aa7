#include "support/browser.hpp"

namespace fluxlink::test {
namespace {

const std::string hostile_name = "</script><img src=x onerror=document.title=1>&amp;";

std::string write_machine(const Scratch& folder) {
  return folder.write("<b>m.toml", "format = 1\nmesh = { unit = 'mm', file = '" +
                                       source_file("tests/data/sector_machine.geo").string() +
                                       R"(' }
    materials.iron.mu_r = 500
    materials.'<i>' = { mu_r = 1.05, remanence = [1, 0, 0], remanence_frame = "cylindrical" }
    regions = { Hub = "iron", Yoke = "iron", Pole = "<i>", Bar = "air", RotorAir = "air", StatorAir = "air" }
    rotor.regions = ["Hub", "Pole", "RotorAir"]
    symmetry = { sectors = 4, kind = "antiperiodic" }
    [[winding]]
    name = ')" + hostile_name + R"('
    resistance = 1
    coil = [{ path = [[17, 17, 0], [17, 17, 2]], diameter = 4, turns = 5 }]
    )");
}

TEST(CheckPage, DrawsEachPartUntilItIsHiddenAndKeepsNamesAsText) {
  const Scratch folder;
  const std::string page = folder.file("pages/check.html");
  const Outcome outcome = run({"fluxlink", "check", write_machine(folder), "--page", page});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const std::string seen = in_browser(page, R"(
    if (document.querySelector("img, b, i") || document.title === "1") return "markup";
    const canvas = document.querySelector("canvas");
    const click = (text) =>
      [...document.querySelectorAll("label")].find((label) => label.innerText.trim().startsWith(text)).click();
    const has = (fits) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.some((_, k) => k % 4 === 0 && data[k + 3] === 255 && fits(data[k], data[k + 1], data[k + 2]));
    };
    const state = () => Object.entries({
      north: (r, g, b) => r > 2.5 * g && r > 2.5 * b, south: (r, g, b) => b > 2.5 * r,
      coil: (r, g, b) => g > 80 && r > g && b < 10, arrow: (r, g, b) => r + g + b < 120,
    }).filter(([, fits]) => has(fits)).map(([name]) => name).join(" ");
    for (const text of ["cut open", "sliding", "Yoke", "Hub", "RotorAir", "StatorAir"]) click(text);
    const states = [state()];
    for (const text of ["winding", "arrows", "Pole"]) states.push(click(text) || state());
    return states.join("; ") + ".\n" + document.body.innerText;)");
  EXPECT_THAT(
      seen,
      AllOf(testing::StartsWith("north south coil arrow; north south arrow; north south; .\n"),
            HasSubstr("<b>m.toml"), HasSubstr("winding " + hostile_name),
            HasSubstr("Pole <i>, turning"), HasSubstr("the machine has 4 of it"),
            HasSubstr("wire is not in air")));
}

TEST(CheckPage, ReplacesOnlyItsOwnKindAndNeedsAMesh) {
  const Scratch folder;
  const std::string machine = write_machine(folder);
  for (int again = 0; again < 2; ++again)
    EXPECT_EQ(run({"fluxlink", "check", machine, "--page", folder.file("p.html")}).status, 0);
  const std::string before = read_text(machine);
  EXPECT_EQ(run({"fluxlink", "check", machine, "--page", machine}).status, 2);
  EXPECT_EQ(read_text(machine), before);
  EXPECT_THAT(run({"fluxlink", "check", folder.write("n.cir", "title\nV1 a 0 1\nR1 a 0 1\n"),
                   "--page", folder.file("p.html")})
                  .err,
              HasSubstr("there is no mesh to draw"));
}

}  // namespace
}  // namespace fluxlink::test
