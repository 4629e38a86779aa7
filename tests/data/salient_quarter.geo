// A quarter of a small four-pole machine, in mm: one rotor pole, and one stator slot with a bar
// that runs from the bottom to the top.
SetFactory("OpenCASCADE");
Include "../../examples/common/sliding_surface.geo";
Include "../../examples/common/sector.geo";
Macro Ring
  outer = newv;
  Cylinder(outer) = {0, 0, 0, 0, 0, 8, r1, span * Pi / 180};
  Rotate {{0, 0, 1}, {0, 0, 0}, from * Pi / 180} { Volume{outer}; }
  inner = newv;
  Cylinder(inner) = {0, 0, 0, 0, 0, 8, r0};
  made() = BooleanDifference{ Volume{outer}; Delete; }{ Volume{inner}; Delete; };
Return
Cylinder(1) = {0, 0, 0, 0, 0, 8, 12, Pi / 2};
r0 = 12; r1 = 19; from = 20; span = 50;
Call Ring;
pole = made(0);
r0 = 21; r1 = 26; from = 30; span = 20;
Call Ring;
bar = made(0);
r0 = 21; r1 = 32; from = 0; span = 90;
Call Ring;
stator() = BooleanDifference{ Volume{made(0)}; Delete; }{ Volume{bar}; };
Cylinder(newv) = {0, 0, 0, 0, 0, 8, 32, Pi / 2};
SlidingRadius = 20;
SlidingSpan = 90;
SlidingStrips = 15;
SlidingLevels() = {0, 8};
SlidingRows() = {2};
Call BuildSlidingSurface;
BooleanFragments{ Volume{:}; Surface{SlidingFaces()}; Delete; }{}
Call MeshSlidingSurface;
SectorSpan = 90;
SectorMirrored = 0;
Call PairSectorSides;
InsideSliding() -= {1, pole};
OutsideSliding() -= {stator(), bar};
Physical Volume("Rotor") = {1, pole};
Physical Volume("RotorAir") = {InsideSliding()};
Physical Volume("Stator") = {stator()};
Physical Volume("Bar") = {bar};
Physical Volume("StatorAir") = {OutsideSliding()};
Mesh.MeshSizeMax = 5;
