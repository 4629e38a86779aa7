#include <fmt/core.h>

#include "fe/mesh/msh_reader.hpp"
#include "fe/rigs.hpp"
#include "support/process.hpp"

namespace fluxlink::test {
namespace {

// Two tetrahedra of opposite handedness with gaps in the numbering, both also in a catch-all group.
const std::string two_tets = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
3 5 "Soft iron"
2 9 "Base"
$EndPhysicalNames
$Nodes
6
10 0 0 0
20 1 0 0
30 0 1 0
40 0 0 1
55 0 0 -1
77 9 9 9
$EndNodes
$Elements
5
1 2 2 9 1 10 20 40
2 4 2 5 1 10 20 30 40
3 4 2 6 2 10 20 30 55
4 4 2 7 1 10 20 30 40
5 4 2 7 2 10 20 30 55
$EndElements
)";

const std::string two_boxes = R"(SetFactory("OpenCASCADE");
DefineConstant[ width = 1 ];
Box(1) = {0, 0, 0, 1, 1, 1};
Box(2) = {1, 0, 0, width, 1, 1};
Coherence;
Physical Volume("Left box") = {1};
Physical Volume(20) = {2};
Physical Volume("All") = {1, 2};
Physical Surface("End") = {1};
)";

fe::Mesh parse(const std::string& bytes) {
  return fe::parse_msh(bytes, "m.msh", {}, no_warning);
}

std::string mesh_refusal(const std::string& bytes) {
  return refusal([&] { parse(bytes); });
}

double volume_of(const fe::Mesh& mesh, const std::string& group) {
  double volume = 0;
  for (const int tet : mesh.volume_group({group}).elements)
    volume += fe::tet_geometry(mesh, tet).volume;
  return volume;
}

TEST(MshReader, MergesRepeatedElementsAndDropsLooseNodes) {
  for (const std::string& bytes :
       {two_tets, with_crlf(two_tets), "\xEF\xBB\xBF" + two_tets, as_utf16(two_tets)}) {
    const fe::Mesh mesh = parse(bytes);
    EXPECT_EQ(mesh.nodes.size(), 5);
    EXPECT_EQ(mesh.tets.size(), 2);
    EXPECT_DOUBLE_EQ(volume_of(mesh, "Soft iron"), 1.0 / 6);
    EXPECT_DOUBLE_EQ(volume_of(mesh, "5"), 1.0 / 6);
    EXPECT_DOUBLE_EQ(volume_of(mesh, "7"), 2.0 / 6);
    EXPECT_EQ(mesh.surface_group({"Base"}).elements.size(), 1);
  }
}

TEST(MshReader, ReadsWhatGmshWritesInEveryFormat) {
  const Scratch folder;
  const std::string geo = folder.write("boxes.geo", two_boxes);
  const std::vector<std::vector<std::string>> formats = {{"msh22"},
                                                         {"msh22", "-bin"},
                                                         {"msh41"},
                                                         {"msh41", "-bin", "-save_parametric"},
                                                         {"msh41", "-order", "2"},
                                                         {"msh41", "-order", "3"}};
  for (const std::vector<std::string>& format : formats) {
    std::vector<std::string> command = {"gmsh", "-3", geo, "-o", folder.file("m.msh"), "-format"};
    command.insert(command.end(), format.begin(), format.end());
    ASSERT_EQ(run(command).status, 0);
    Warnings warnings;
    const fe::Mesh mesh = fe::load_mesh({folder.file("m.msh"), {"cm", 0.01}}, warnings.sink());
    EXPECT_NEAR(volume_of(mesh, "Left box"), 1e-6, 1e-18);
    EXPECT_NEAR(volume_of(mesh, "20"), 1e-6, 1e-18);
    EXPECT_NEAR(volume_of(mesh, "All"), 2e-6, 1e-18);
    EXPECT_FALSE(mesh.surface_group({"End"}).elements.empty());
    EXPECT_EQ(warnings.text.empty(), format.back() != "3");
  }
}

TEST(MshReader, EachFaultHasItsOwnMessage) {
  EXPECT_THAT(mesh_refusal(""), HasSubstr("an empty file"));
  EXPECT_THAT(mesh_refusal(two_tets.substr(0, two_tets.size() - 25)),
              HasSubstr("m.msh:24: the file ends inside"));
  EXPECT_THAT(mesh_refusal(replaced(two_tets, "2.2 0", "4 0")), HasSubstr("gmsh -format msh41"));
  EXPECT_THAT(mesh_refusal(replaced(two_tets, "$Nodes\n6", "$Nodes\n2000000000")),
              HasSubstr("m.msh:10: $Nodes announces"));
  EXPECT_THAT(mesh_refusal(replaced(two_tets, "3 4 2 6", "3 140 2 6")),
              HasSubstr("m.msh:22: the mesh has elements of Gmsh type 140"));
  EXPECT_THAT(mesh_refusal(replaced(two_tets, "30 55\n4", "30 56\n4")),
              HasSubstr("m.msh:22: an element uses node 56"));
  EXPECT_THAT(mesh_refusal(replaced(two_tets, "55 0 0 -1", "55 1 1 0")),
              HasSubstr("has no volume"));
  const std::string head = two_tets.substr(0, two_tets.find("$Elements"));
  EXPECT_THAT(mesh_refusal(head), HasSubstr("no tetrahedra"));
  EXPECT_THAT(mesh_refusal(head + "$Elements\n1\n1 4 2 0 1 10 20 30 40\n$EndElements"),
              HasSubstr("no physical groups"));
}

TEST(MshReader, NeverRunsAScript) {
  const Scratch folder;
  const std::string script = "SystemCall \"touch " + folder.file("ran") + "\";\n";
  folder.write("good.msh.opt", script);
  EXPECT_EQ(fe::load_mesh({folder.write("good.msh", two_tets)}, no_warning).tets.size(), 2);
  EXPECT_THAT(refusal([&] { fe::load_mesh({folder.write("bad.msh", script)}, no_warning); }),
              HasSubstr("not a Gmsh mesh"));
  EXPECT_FALSE(std::filesystem::exists(folder.file("ran")));
}

/// A file of one tetrahedron for each name, in groups that are numbered from 1.
std::string one_tet_each(const std::vector<std::string>& names, double x) {
  std::string groups;
  std::string nodes;
  std::string tets;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (!names[k].empty()) groups += fmt::format("3 {} \"{}\"\n", k + 1, names[k]);
    const std::size_t n = 4 * k;
    nodes += fmt::format("{0} {4} 0 {6}\n{1} {5} 0 {6}\n{2} {4} 1 {6}\n{3} {4} 0 {7}\n", n + 1,
                         n + 2, n + 3, n + 4, x, x + 1, 2 * k, 2 * k + 1);
    tets += fmt::format("{0} 4 2 {0} {0} {1} {2} {3} {4}\n", k + 1, n + 1, n + 2, n + 3, n + 4);
  }
  return fmt::format(
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{}\n{}$EndPhysicalNames\n$Nodes\n{}\n"
      "{}$EndNodes\n$Elements\n{}\n{}$EndElements\n",
      std::ranges::count(groups, '\n'), groups, 4 * names.size(), nodes, names.size(), tets);
}

TEST(MeshSource, SeveralFilesKeepTheirNodesAndAreToldApartByName) {
  const Scratch folder;
  fe::MeshSource source{
      .file = folder.write("stator.msh", one_tet_each({"Stator", "Air", ""}, 0)),
      .more_files = {folder.write("rotor.msh", one_tet_each({"Air", "Rotor", "", ""}, 1))}};
  const fe::Mesh mesh = fe::load_mesh(source, no_warning);
  EXPECT_EQ(mesh.nodes.size(), 28);  // though three pairs coincide
  const auto tets = [&](const std::string& name) { return mesh.volume_group({name}).elements; };
  EXPECT_THAT(tets("Stator"), ElementsAre(0));
  EXPECT_THAT(tets("Air"), ElementsAre(1, 3));
  EXPECT_THAT(tets("stator_3"), ElementsAre(2));
  EXPECT_THAT(tets("rotor_3"), ElementsAre(5));
  EXPECT_THAT(tets("4"), ElementsAre(6));
  EXPECT_TRUE(mesh.centre(mesh.tets[tets("Rotor").at(0)]).isApprox(fe::Vec3(1.25, 0.25, 2.25)));
  EXPECT_THAT(refusal([&] { tets("1"); }), HasSubstr("region \"1\" is not in"));

  source.more_files = {source.file};
  EXPECT_THAT(refusal([&] { fe::load_mesh(source, no_warning); }), HasSubstr("listed twice"));
  source.more_files = {folder.write("rotor.geo", "")};
  EXPECT_THAT(refusal([&] { fe::load_mesh(source, no_warning); }), HasSubstr("only finished"));
}

TEST(MeshSource, ASizeThatSuggestsAnotherUnitIsRefused) {
  const Scratch folder;
  fe::MeshSource source{folder.write("m.msh", replaced(two_tets, "20 1 0 0", "20 130 0 0")),
                        {},
                        {},
                        {"machine.toml", 4}};
  EXPECT_THAT(refusal([&] { fe::load_mesh(source, no_warning); }),
              AllOf(HasSubstr("machine.toml:4: "),
                    HasSubstr("is 130 m across; if that is wrong, set unit = \"mm\"")));
  source.check_size = false;
  EXPECT_EQ(fe::load_mesh(source, no_warning).tets.size(), 2);
}

TEST(Domain, VolumesThatWereNotMergedAreRefused) {
  for (const char* second :
       {"Box(2) = {1, 0, 0, 1, 1, 1};", "Box(2) = {0.3, 0.3, 0.3, 0.2, 0.2, 0.2};"}) {
    const fe::Mesh mesh = script_mesh(std::string("Box(1) = {0, 0, 0, 1, 1, 1};") + second +
                                      R"(Physical Volume("A") = {1}; Physical Volume("B") = {2};)");
    EXPECT_THAT(refusal([&] { const fe::Domain domain(mesh, {}); }),
                AllOf(HasSubstr("without sharing their nodes"), HasSubstr("BooleanFragments")));
  }
}

TEST(Geometry, IsMeshedAgainWhenAParameterOrAnIncludedFileChanges) {
  const Scratch folder;
  const std::string geo = folder.write("main.geo", "Include \"boxes.geo\";\n");
  const auto volume = [&](const std::vector<fe::GeoParameter>& parameters) {
    return volume_of(fe::load_mesh({geo, {}, parameters}, no_warning), "20");
  };
  folder.write("boxes.geo", two_boxes);
  EXPECT_NEAR(volume({}), 1, 1e-12);
  EXPECT_NEAR(volume({{"width", 2.5}}), 2.5, 1e-12);
  folder.write("boxes.geo", replaced(two_boxes, "width = 1", "width = 3"));
  EXPECT_NEAR(volume({}), 3, 1e-12);
}

TEST(Geometry, MistakesNameTheirLine) {
  const Scratch folder;
  const auto refused_script = [&](const std::string& script,
                                  const std::vector<fe::GeoParameter>& parameters) {
    return refusal([&] {
      fe::load_mesh({folder.write("g.geo", script), {}, parameters}, no_warning);
    });
  };
  const Place line{"machine.toml", 6};
  EXPECT_THAT(refused_script(replaced(two_boxes, "Box(2)", "Box(2"), {}),
              HasSubstr("g.geo:4: Gmsh reports"));
  EXPECT_THAT(refused_script(two_boxes, {{"widht", 2, line}}),
              AllOf(HasSubstr("machine.toml:6: "), HasSubstr("did you mean \"width\"?")));
  EXPECT_THAT(
      refused_script(replaced(two_boxes, "Box(1)", "width = 1; Box(1)"), {{"width", 2, line}}),
      HasSubstr("gives width a value of its own"));
}

TEST(Geometry, AVolumeInNoGroupIsNotSilentlyAHole) {
  const Rig rig{script_mesh("Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 1, 1, 1}; Coherence;"
                            "Physical Volume(\"A\") = {1};"),
                {.regions = {air("A")}}};
  EXPECT_THAT(rig.refused(), HasSubstr("is in no physical group"));
}

}  // namespace
}  // namespace fluxlink::test
