// TEAM problem 20, in mm: the quarter with x >= 0 and y >= 0.
SetFactory("OpenCASCADE");
DefineConstant[ refine = 1 ];

Box(1) = {0, 0, -200, 250, 250, 550};

Rectangle(101) = {-37.5, -37.5, 26.7, 75, 75, 23};
Rectangle(102) = {-19.5, -19.5, 26.7, 39, 39, 5};
BooleanDifference(103) = { Surface{101}; Delete; }{ Surface{102}; Delete; };
ring() = Extrude {0, 0, 96.6} { Surface{103}; };
BooleanIntersection(10) = { Volume{ring(1)}; Delete; }{ Volume{1}; };

Box(11) = {0, 0, 0, 63.5, 12.5, 150};
Box(12) = {0, 0, 25, 38.5, 12.5, 100};
Box(13) = {0, 0, 125, 13.5, 12.5, 25};
BooleanDifference(14) = { Volume{11}; Delete; }{ Volume{12, 13}; Delete; };

Box(15) = {0, 0, 26.5, 12.5, 5, 98.5};

BooleanFragments{ Volume{:}; Delete; }{}
rest() = Volume{:};
rest() -= {10, 14, 15};
Physical Volume("Pole") = {15};
Physical Volume("Yoke") = {14};
Physical Volume("Coil") = {10};
Physical Volume("Air") = {rest()};

// Sizes grow with the distance from the two gaps, from the pole, and from the yoke.
beside_pole = "Max(0, x - 12.5)^2 + Max(0, y - 5)^2";
to_lower_gap = StrCat("Sqrt(", beside_pole, " + (z - 26)^2)");
to_upper_gap = "Sqrt((x - 13)^2 + Max(0, y - 5)^2 + (z - 125)^2)";
to_pole = StrCat("Sqrt(", beside_pole, " + Max(0, Abs(z - 75) - 50)^2)");
to_yoke = "Sqrt(Max(0, x - 63.5)^2 + Max(0, y - 25)^2 + Max(0, Abs(z - 75) - 75)^2)";
Field[1] = MathEval;
Field[1].F = StrCat("Min(1 + 0.4 * ", to_lower_gap, ", 0.6 + 0.4 * ", to_upper_gap, ", 4 + 0.4 * ",
                    to_pole, ", 10 + 0.5 * ", to_yoke, Sprintf(") / %g", refine));
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
