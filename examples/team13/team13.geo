// TEAM problem 13, in mm: the quarter with y >= 0 and z >= 0.
SetFactory("OpenCASCADE");
Include "../common/sector.geo";
DefineConstant[ refine = 1, gap = 0.5, air = 400 ];

Cylinder(1) = {0, 0, 0, 0, 0, air, air, Pi};

Rectangle(101) = {-100, -100, 0, 200, 200, 50};
Rectangle(102) = {-75, -75, 0, 150, 150, 25};
BooleanDifference(103) = { Surface{101}; Delete; }{ Surface{102}; Delete; };
ring() = Extrude {0, 0, 50} { Surface{103}; };
BooleanIntersection(10) = { Volume{ring(1)}; Delete; }{ Volume{1}; };

Box(11) = {-1.6, -25, 0, 3.2, 50, 63.2};
BooleanIntersection(12) = { Volume{11}; Delete; }{ Volume{1}; };

Box(13) = {1.6 + gap, 15, 0, 123.7 - gap, 50, 63.2};
Box(14) = {0, 15, 0, 122.1, 50, 60};
BooleanDifference(15) = { Volume{13}; Delete; }{ Volume{14}; Delete; };

BooleanFragments{ Volume{:}; Delete; }{}
SectorSpan = 180;
SectorMirrored = 0;
Call PairSectorSides;

rest() = Volume{:};
rest() -= {10, 12, 15};
Physical Volume("Plate") = {12};
Physical Volume("Channel") = {15};
Physical Volume("Coil") = {10};
Physical Volume("Air") = {rest()};

// Sizes grow with the distance from the gap, from the steel, and from the coil.
to_gap = "Sqrt((x - 1.85)^2 + Max(0, Abs(y - 20) - 5)^2 + (z - 61.6)^2)";
to_plate = "Sqrt(x^2 + Max(0, y - 25)^2 + Max(0, z - 63)^2)";
to_flange = "Sqrt(Max(0, Abs(x - 63) - 62)^2 + Max(0, Abs(y - 40) - 25)^2 + (z - 61.6)^2)";
to_web = "Sqrt((x - 123.7)^2 + Max(0, Abs(y - 40) - 25)^2 + Max(0, z - 63)^2)";
Field[1] = MathEval;
Field[1].F = StrCat("Min(0.8 + 0.35 * ", to_gap, ", 5 + 0.5 * Min(", to_plate, ", ", to_flange,
                    ", ", to_web, "), Max(16, 0.4 * (Sqrt(x^2 + y^2 + 2 * z^2) - 90)))",
                    Sprintf(" / %g", refine));
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
