// A 6/4 switched reluctance machine, in mm: the quarter with y >= 0 and z >= 0. The rotor is
// aligned with phase a. README.md says which dimensions are published and which are assumed.
SetFactory("OpenCASCADE");
Include "../common/sliding_surface.geo";
Include "../common/sector.geo";

DefineConstant[
  refine = 1,
  length = 31, bore_radius = 29, gap = 0.5,
  outer_radius = 55, yoke_radius = 45, stator_pole_width = 15,
  core_radius = 18, shaft_radius = 8, rotor_pole_width = 16,
  coil_from = 30.5, coil_to = 42, coil_thickness = 6.5, insulation = 0.7,
  air_radius = 80, air_beyond = 45
];
half = length / 2;

// Half a ring from r0 to r1, with poles of `width` from p0 to p1 at angles(), as `solid`.
Macro RingWithPoles
  v = newv;
  Cylinder(v) = {0, 0, 0, 0, 0, half, r1, Pi};
  Cylinder(v + 1) = {0, 0, 0, 0, 0, half, r0};
  solid() = BooleanDifference{ Volume{v}; Delete; }{ Volume{v + 1}; Delete; };
  For n In {0 : #angles() - 1}
    v = newv;
    Box(v) = {0, -width / 2, 0, p1, width, half};
    Rotate {{0, 0, 1}, {0, 0, 0}, angles(n) * Pi / 180} { Volume{v}; }
    Cylinder(v + 1) = {0, 0, 0, 0, 0, half, p1};
    Cylinder(v + 2) = {0, 0, 0, 0, 0, half, p0};
    BooleanIntersection(v + 3) = { Volume{v}; Delete; }{ Volume{v + 1}; Delete; };
    BooleanDifference(v + 4) = { Volume{v + 3}; Delete; }{ Volume{v + 2}; Delete; };
    solid() = BooleanUnion{ Volume{solid()}; Delete; }{ Volume{v + 4}; Delete; };
  EndFor
Return

r0 = shaft_radius; r1 = core_radius; p0 = core_radius - 1; p1 = bore_radius - gap;
width = rotor_pole_width; angles() = {30, 120};
Call RingWithPoles;
rotor() = solid();

r0 = yoke_radius; r1 = outer_radius; p0 = bore_radius; p1 = yoke_radius + 1;
width = stator_pole_width; angles() = {30, 90, 150};
Call RingWithPoles;
stator() = solid();

// The air is in two layers, beside the stack and beyond its end. So is each coil.
beside = newv;
Cylinder(beside) = {0, 0, 0, 0, 0, half, air_radius, Pi};
beyond = newv;
Cylinder(beyond) = {0, 0, half, 0, 0, air_beyond, air_radius, Pi};

across = stator_pole_width / 2 + insulation;
up = half + insulation;
For phase In {0 : 2}
  s = news;
  Rectangle(s) = {-up - coil_thickness, -across - coil_thickness, coil_from,
                  2 * (up + coil_thickness), 2 * (across + coil_thickness), coil_thickness};
  Rectangle(s + 1) = {-up, -across, coil_from, 2 * up, 2 * across};
  BooleanDifference(s + 2) = { Surface{s}; Delete; }{ Surface{s + 1}; Delete; };
  ring() = Extrude {0, 0, coil_to - coil_from} { Surface{s + 2}; };
  Rotate {{0, 1, 0}, {0, 0, 0}, Pi / 2} { Volume{ring(1)}; }
  Rotate {{0, 0, 1}, {0, 0, 0}, angles(phase) * Pi / 180} { Volume{ring(1)}; }
  coil~{phase}() = BooleanIntersection{ Volume{ring(1)}; }{ Volume{beside}; };
  coil~{phase}() += BooleanIntersection{ Volume{ring(1)}; Delete; }{ Volume{beyond}; };
EndFor

SlidingRadius = bore_radius - gap / 2;
SlidingSpan = 180;
SlidingStrips = 60 * Round(2 * refine);
SlidingLevels() = {0, half - 3, half, half + 3, half + air_beyond};
SlidingRows() = {Ceil(refine * (half - 3) / 5), Ceil(2 * refine), Ceil(2 * refine), Ceil(3 * refine)};
Call BuildSlidingSurface;
BooleanFragments{ Volume{:}; Surface{SlidingFaces()}; Delete; }{}
Call MeshSlidingSurface;
SectorSpan = 180;
SectorMirrored = 0;
Call PairSectorSides;

InsideSliding() -= rotor();
OutsideSliding() -= {stator(), coil~{0}(), coil~{1}(), coil~{2}()};
Physical Volume("Rotor") = {rotor()};
Physical Volume("RotorAir") = {InsideSliding()};
Physical Volume("Stator") = {stator()};
Physical Volume("StatorAir") = {OutsideSliding()};
Physical Volume("CoilA") = {coil~{0}()};
Physical Volume("CoilB") = {coil~{1}()};
Physical Volume("CoilC") = {coil~{2}()};

// Two more groups, which overlap those above, split the inductance.
far = 2 * (air_radius + length + air_beyond);
Physical Volume("Stack") = Volume In BoundingBox{-far, -far, -far, far, far, half + 0.01};
Physical Volume("Ends") = Volume In BoundingBox{-far, -far, half - 0.01, far, far, far};

// Sizes grow with the distance from the gap, fastest away from the stack's end.
to_gap = Sprintf("Abs(Sqrt(x^2 + y^2) - %g)", SlidingRadius);
to_end = Sprintf("Max(0.15 * (%g - z), z - %g)", half, half);
Field[1] = MathEval;
Field[1].F = StrCat("(1.6 + 0.25 * ", to_gap, " + 0.4 * ", to_end, Sprintf(") / %g", refine));
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
