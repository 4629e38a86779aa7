// An eighth of a Brooks coil in air, in mm: a square section of side 10, from radius 10 to 20.
SetFactory("OpenCASCADE");
Include "../../examples/common/sector.geo";
DefineConstant[ size = 4 ];
Cylinder(1) = {0, 0, -5, 0, 0, 10, 20, Pi / 4};
Cylinder(2) = {0, 0, -5, 0, 0, 10, 10, Pi / 4};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
Cylinder(4) = {0, 0, -200, 0, 0, 400, 200, Pi / 4};
BooleanFragments{ Volume{3, 4}; Delete; }{}
SectorSpan = 45;
SectorMirrored = 0;
Call PairSectorSides;
air() = Volume{:};
air() -= 3;
Physical Volume("Coil") = {3};
Physical Volume("Air") = {air()};
Field[1] = MathEval;
Field[1].F = Sprintf("%g * Max(1, (x^2 + y^2 + z^2) / 600)^0.7", size);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
