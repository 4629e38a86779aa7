// A shell-type mains transformer on EI 66 sheets, in mm: the eighth with x, y and z >= 0.
// The centre leg runs along y, and the sheets are stacked along z.
SetFactory("OpenCASCADE");
DefineConstant[ refine = 1, leg = 22, stack = 30, wall = 1, build = 4.5 ];

Box(1) = {0, 0, 0, 70, 60, 60};
Box(2) = {0, 0, 0, 1.5 * leg, 1.25 * leg, stack / 2};
Box(3) = {leg / 2, 0, 0, leg / 2, 0.75 * leg, stack / 2};
BooleanDifference(10) = { Volume{2}; Delete; }{ Volume{3}; Delete; };

For k In {0 : 1}
  inner = wall + k * build;
  Box(20) = {0, 0, 0, leg / 2 + inner + build, 0.75 * leg - wall, stack / 2 + inner + build};
  Box(21) = {0, 0, 0, leg / 2 + inner, 0.75 * leg - wall, stack / 2 + inner};
  BooleanDifference(11 + k) = { Volume{20}; Delete; }{ Volume{21}; Delete; };
EndFor

BooleanFragments{ Volume{:}; Delete; }{}
air() = Volume{:};
air() -= {10, 11, 12};
Physical Volume("Core") = {10};
Physical Volume("Primary") = {11};
Physical Volume("Secondary") = {12};
Physical Volume("Air") = {air()};
MeshSize{ PointsOf{ Volume{air()}; } } = 25 / refine;
MeshSize{ PointsOf{ Volume{10, 11, 12}; } } = 4 / refine;
