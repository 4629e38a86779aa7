// A ring core from radius 10 to 40 and 4 high, in mm, with a wedge of air and a bar in its bore.
SetFactory("OpenCASCADE");
DefineConstant[ size = 4, gap_degrees = 5 ];
Cylinder(1) = {0, 0, 0, 0, 0, 4, 10};
Cylinder(2) = {0, 0, 0, 0, 0, 4, 40};
Cylinder(3) = {0, 0, 0, 0, 0, 4, 40, gap_degrees * Pi / 180};
BooleanDifference(4) = { Volume{2}; Delete; }{ Volume{1, 3}; };
BooleanDifference(5) = { Volume{3}; Delete; }{ Volume{1}; };
BooleanFragments{ Volume{:}; Delete; }{}
Physical Volume("Bar") = {1};
Physical Volume("Core") = {4};
Physical Volume("Gap") = {5};
Field[1] = MathEval;
Field[1].F = Sprintf("%g * Min(1.5, 0.2 + Sqrt((x - 10)^2 + y^2) / 20)", size);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
