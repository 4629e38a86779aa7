#include "fe/mesh/cad_file.hpp"

#include "fe/solids.hpp"
#include "support/mutate.hpp"

namespace fluxlink::test {
namespace {

using CadFile = Solids;

const std::string blocks =
    "Box(1) = {0, 0, 0, 10, 10, 10}; Box(2) = {12, 0, 0, 5, 10, 10}; Box(3) = {-8, 0, 0, 3, 10, "
    "10};\n";
const std::string block_regions = "refine = 0.3\n[regions]\nCore = 'iron'\nPlates = 'magnet'\n";
const std::string block_parts =
    "[[part]]\nname = 'Core'\nat = [5, 5, 5]\n"
    "[[part]]\nname = 'Plates'\nat = [[13, 1, 1], [-6, 9, 9]]\n";

void expect_blocks(const fe::Mesh& mesh, double scale = 1) {
  EXPECT_NEAR(cubic_millimetres(mesh, "Core") / std::pow(scale, 3), 1000, 1e-6);
  EXPECT_NEAR(cubic_millimetres(mesh, "Plates") / std::pow(scale, 3), 800, 1e-6);
}

TEST_F(CadFile, PartsAreFoundByPointsInEveryKindOfFile) {
  for (const char* name : {"solids.geo", "solids.step", "solids.brep"}) {
    draw(blocks, name);
    expect_blocks(read(block_regions + block_parts).mesh);
  }
}

TEST_F(CadFile, PartsAreFoundByTheirLabels) {
  std::string text = read_text(draw(blocks, "solids.step"));
  const std::size_t start = text.find("PRODUCT('") + 9;
  const std::string whole = text.substr(start, text.find('\'', start) - start);
  for (const auto& [number, name] :
       {std::pair{".1", "Core"}, {".2", "Plates"}, {".3", "Plates"}, {"", "Rig"}})
    text = with_all_replaced(text, fmt::format("'{}{}'", whole, number), fmt::format("'{}'", name));
  file = folder.write("labelled.STP", text);
  expect_blocks(read(block_regions).mesh);
  EXPECT_NEAR(cubic_millimetres(read("refine = 0.3\n[regions]\nRig = 'iron'").mesh, "Rig"), 1800,
              1e-6);
  EXPECT_THAT(refused(replaced(block_regions, "Core", "Cores")),
              AllOf(HasSubstr("m.toml:8: "), HasSubstr("did you mean \"Core\"?")));
  EXPECT_THAT(refused("[regions]\nCore = 'iron'"),
              AllOf(HasSubstr("m.toml:6: region \"Plates\""),
                    HasSubstr("at (14.5, 5, 5) mm, has no material")));
}

TEST_F(CadFile, BodiesWithinAPartAreFoundByTheirNames) {
  // The pocket has every corner of the block in it.
  std::string text =
      read_text(draw("Box(3) = {0, 0, 0, 10, 10, 10}; Box(2) = {2, 2, 0, 3, 3, 10};"
                     "BooleanDifference(1) = { Volume{3}; Delete; }{ Volume{2}; };",
                     "solids.step"));
  for (const std::string name : {R"(K\X2\00F6\X0\rper #1)", R"(Owner''s \X\E4)"})
    text = replaced(text, "MANIFOLD_SOLID_BREP(''", fmt::format("MANIFOLD_SOLID_BREP('{}'", name));
  file = folder.write("bodies.step", text);
  const fe::Mesh mesh =
      read("refine = 0.3\n[regions]\n'Körper #1' = 'iron'\n\"Owner's ä\" = 'magnet'").mesh;
  EXPECT_NEAR(cubic_millimetres(mesh, "Körper #1"), 910, 1e-6);
  EXPECT_NEAR(cubic_millimetres(mesh, "Owner's ä"), 90, 1e-6);
}

TEST_F(CadFile, AScriptOfSeparateSolidsGetsAirAndOneWithItsOwnAirDoesNot) {
  const std::string groups =
      "Physical Volume(\"Core\") = {1}; Physical Volume(\"Plates\") = {2, 3};\n";
  draw(blocks + groups + "Mesh.MeshSizeFactor = 3;");
  const std::string regions = "[regions]\nCore = 'iron'\nPlates = 'magnet'\n";
  const fe::Mesh helped = read(regions).mesh;
  expect_blocks(helped);
  EXPECT_GT(cubic_millimetres(helped, "(air)"), 1e5);

  draw(blocks + "Box(4) = {-10, -5, -5, 30, 20, 20}; BooleanFragments{ Volume{:}; Delete; }{}\n" +
       groups + "Physical Volume(\"Air\") = {4};");
  EXPECT_NEAR(cubic_millimetres(read(regions + "Air = 'air'").mesh, "Air"), 12000 - 1800, 1e-6);
}

TEST_F(CadFile, AStepFileReadsTheSameHoweverItWasSaved) {
  const std::string text = read_text(draw(blocks, "solids.step"));
  const fe::LengthUnit unit{"mm", 1e-3};
  const std::string clean = fe::clean_step(text, file, unit, {});
  for (const std::string& saved :
       {with_crlf(text), "\xEF\xBB\xBF" + text, as_utf16(with_crlf(text)), "\n" + text + "\n\x1A"})
    EXPECT_EQ(fe::clean_step(saved, file, unit, {}), clean);
  file = folder.write("spaced.step",
                      with_crlf(with_all_replaced(text, "SI_UNIT(.MILLI.,.METRE.)",
                                                  "SI_UNIT /* it's ; */ ( .MILLI.,\n .METRE. )")));
  expect_blocks(read(block_regions + block_parts).mesh);
}

TEST_F(CadFile, AStepFileInAnotherUnitIsNamedAndThenRead) {
  const std::string text = read_text(draw(blocks, "solids.step"));
  const std::string millimetre = "( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) )";
  const std::string inches =
      replaced(with_all_replaced(
                   text, millimetre,
                   "( CONVERSION_BASED_UNIT('INCH',#90001) LENGTH_UNIT() NAMED_UNIT(#90003) )"),
               "DATA;",
               "DATA;\n#90001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#90002);\n#90002 = " +
                   millimetre + ";\n#90003 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);");
  for (const auto& [saved, unit, scale] :
       {std::tuple{inches, "in", 25.4},
        {with_all_replaced(text, ".MILLI.", ".CENTI."), "cm", 10}}) {
    file = folder.write("other.step", saved);
    EXPECT_THAT(refused(block_regions + block_parts),
                AllOf(HasSubstr("m.toml:5: "), HasSubstr(fmt::format("set unit = \"{}\"", unit))));
    expect_blocks(read(block_regions + block_parts, {fmt::format("mesh.unit={}", unit)}).mesh,
                  scale);
  }
  draw(replaced(blocks, "5, 10, 10", "25, 10, 10"), "solids.brep");
  EXPECT_THAT(refused(block_regions + block_parts, {"mesh.unit=m"}), HasSubstr("is 45 m across"));
}

TEST_F(CadFile, WhatIsNoWholeFileOfSolidsIsRefused) {
  const std::string step = read_text(draw(blocks, "solids.step"));
  const std::string brep = read_text(draw(blocks, "solids.brep"));
  const auto refusal_of = [&](const std::string& name, const std::string& text) {
    file = folder.write(name, text);
    return refused(block_regions + block_parts);
  };
  EXPECT_THAT(refusal_of("a.step", step.substr(0, step.size() / 2)),
              HasSubstr("a.step: the file is cut short"));
  EXPECT_THAT(refusal_of("a.brep", brep.substr(0, brep.size() / 2)), HasSubstr("cut short"));
  EXPECT_THAT(refusal_of("a.step", "Box(1) = {0, 0, 0, 1, 1, 1};"), HasSubstr("no STEP file"));
  EXPECT_THAT(
      refusal_of("a.step",
                 replaced(step, "DATA;", "DATA;#90000=DOCUMENT_FILE('rotor.stp','',$,#1,'',$);")),
      HasSubstr("another file, \"rotor.stp\""));
  draw("Rectangle(1) = {0, 0, 0, 5, 5};", "face.step");
  EXPECT_THAT(refused(block_regions + block_parts), HasSubstr("there are no solids"));
}

TEST_F(CadFile, ADamagedFileIsReadOrRefused) {
  const std::string cube = "Box(1) = {0, 0, 0, 10, 10, 10};";
  const std::string step = replaced(read_text(draw(cube, "solids.step")), "BREP(''", "BREP('Cube'");
  expect_no_other_failure(step, "a.step", 200, [](const std::string& bytes) {
    fe::named_bodies(fe::clean_step(bytes, "a.step", {"mm", 1e-3}, {"a.step"}), {});
  });
  expect_no_other_failure(read_text(draw(cube, "solids.brep")), "a.brep", 2000,
                          [](const std::string& bytes) { fe::clean_brep(bytes, "a.brep"); });
  expect_no_other_failure(step, "a.step", 5, [&](const std::string& bytes) {
    file = folder.write("a.step", bytes);
    read("refine = 0.1\n[regions]\nCore = 'iron'\n[[part]]\nname = 'Core'\nat = [5, 5, 5]");
  });
}

TEST_F(CadFile, SolidsAndPointsThatDoNotFitAreNamedWithTheirPlace) {
  draw(blocks, "solids.step");
  EXPECT_THAT(refused(block_regions + replaced(block_parts, "[5, 5, 5]", "[11, 5, 5]")),
              AllOf(HasSubstr("m.toml:12: the point (11, 5, 5) mm of part \"Core\" is in no solid"),
                    HasSubstr("from (-8, 0, 0) mm to (17, 10, 10) mm")));
  EXPECT_THAT(refused(block_regions + replaced(block_parts, ", [-6, 9, 9]", "")),
              HasSubstr("the solid at (-6.5, 5, 5) mm has no name; add a [[part]]"));
  // Once as a stack of prisms, and once not.
  for (const char* ball : {"", "Sphere(4) = {5, 30, 5, 2};"}) {
    draw(replaced(blocks, "{12, 0, 0, 5,", "{9, 0, 0, 5,") + ball);
    EXPECT_THAT(
        refused(block_regions + replaced(block_parts, "[5, 5, 5]",
                                         *ball == 0 ? "[5, 5, 5]" : "[[5, 5, 5], [5, 30, 5]]")),
        HasSubstr("\"Core\" and \"Plates\" overlap around (9.5, 5, "));
  }
  file = folder.write("finished.msh", "");
  EXPECT_THAT(refused(block_parts), HasSubstr("part is for solids"));
}

}  // namespace
}  // namespace fluxlink::test
