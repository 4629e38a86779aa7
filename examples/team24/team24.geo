// The rig of TEAM problem 24, in mm: the quarter with y >= 0 and z >= 0, with the rotor aligned.
SetFactory("OpenCASCADE");
Include "../common/sliding_surface.geo";
Include "../common/sector.geo";
DefineConstant[ refine = 1, air_radius = 170, air_z = 120 ];
half = 12.7;

// Half a ring from r0 to r1 with a pole of `width` between p0 and p1, as the volume `solid`.
Macro RingWithPole
  v = newv;
  Cylinder(v) = {0, 0, 0, 0, 0, half, r1, Pi};
  Cylinder(v + 1) = {0, 0, 0, 0, 0, half, r0};
  BooleanDifference(v + 2) = { Volume{v}; Delete; }{ Volume{v + 1}; Delete; };
  Cylinder(v + 3) = {0, 0, 0, 0, 0, half, p1};
  Box(v + 4) = {-width / 2, 0, 0, width, p1, half};
  Cylinder(v + 5) = {0, 0, 0, 0, 0, half, p0};
  BooleanIntersection(v + 6) = { Volume{v + 3}; Delete; }{ Volume{v + 4}; Delete; };
  BooleanDifference(v + 7) = { Volume{v + 6}; Delete; }{ Volume{v + 5}; Delete; };
  BooleanUnion(v + 8) = { Volume{v + 2}; Delete; }{ Volume{v + 7}; Delete; };
  solid = v + 8;
Return

r0 = 25.4; r1 = 38.1; p0 = 30; p1 = 51.05; width = 25.4;
Call RingWithPole;
rotor = solid;
r0 = 83.1; r1 = 104.5; p0 = 53.75; p1 = 90; width = 27.8;
Call RingWithPole;
stator = solid;

air = newv;
Cylinder(air) = {0, 0, 0, 0, 0, air_z, air_radius, Pi};

s = news;
Rectangle(s) = {-41, -39.5, 54.5, 82, 79, 24};
Rectangle(s + 1) = {-17, -15.5, 54.5, 34, 31};
BooleanDifference(s + 2) = { Surface{s}; Delete; }{ Surface{s + 1}; Delete; };
ring() = Extrude {0, 0, 17} { Surface{s + 2}; };
Rotate {{1, 0, 0}, {0, 0, 0}, -Pi / 2} { Volume{ring(1)}; }
coil() = BooleanIntersection{ Volume{ring(1)}; Delete; }{ Volume{air}; };

// Strips of 2 degrees, or a whole part of that, put one at the benchmark's 22.
SlidingRadius = 52.4;
SlidingSpan = 180;
SlidingStrips = 90 * Ceil(refine);
SlidingLevels() = {0, 16, 40, air_z};
SlidingRows() = {Ceil(6 * refine), Ceil(3 * refine), Ceil(3 * refine)};
Call BuildSlidingSurface;
BooleanFragments{ Volume{:}; Surface{SlidingFaces()}; Delete; }{}
Call MeshSlidingSurface;
SectorSpan = 180;
SectorMirrored = 0;
Call PairSectorSides;

InsideSliding() -= rotor;
OutsideSliding() -= {stator, coil()};
Physical Volume("Rotor") = {rotor};
Physical Volume("RotorAir") = {InsideSliding()};
Physical Volume("Stator") = {stator};
Physical Volume("Coil") = {coil()};
Physical Volume("StatorAir") = {OutsideSliding()};

// Sizes grow with the distance from the pole faces, and from the rig.
to_faces = "Sqrt(Max(0, Abs(x) - 14)^2 + (y - 51.5)^2 + Max(0, z - 12.7)^2)";
to_rig = "Sqrt(Max(0, Sqrt(x^2 + y^2) - 104.5)^2 + Max(0, z - 25)^2)";
Field[1] = MathEval;
Field[1].F = StrCat("Min(1.8 + 0.3 * ", to_faces, ", 10 + 0.5 * ", to_rig, Sprintf(") / %g", refine));
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
