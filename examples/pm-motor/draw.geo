// Draws motor.step, in place of a CAD program: gmsh -0 draw.geo -o motor.step
// A motor with 9 slots and 6 magnets on its rotor, in mm.
SetFactory("OpenCASCADE");
length = 30;

// A piece of a ring: radii r0 to r1, `arc` degrees about the angle `middle`, as the volume v.
Macro Ring
  Cylinder(90) = {0, 0, -length / 2, 0, 0, length, r1, arc * Pi / 180};
  Cylinder(91) = {0, 0, -length / 2, 0, 0, length, r0};
  BooleanDifference(v) = { Volume{90}; Delete; }{ Volume{91}; Delete; };
  Rotate {{0, 0, 1}, {0, 0, 0}, (middle - arc / 2) * Pi / 180} { Volume{v}; }
Return

Cylinder(1) = {0, 0, -length / 2, 0, 0, length, 17};  // the rotor's core
For k In {0 : 5}                                      // magnets
  v = 10 + k; r0 = 17; r1 = 20; arc = 48; middle = 30 + 60 * k;
  Call Ring;
EndFor

// The stator is a ring less its slots, which lie between teeth 7 wide.
v = 2; r0 = 21; r1 = 40; arc = 360; middle = 180;
Call Ring;
For k In {0 : 8}
  v = 3; r0 = 23; r1 = 35; arc = 40; middle = 20;
  Call Ring;
  Box(4) = {0, -3.5, -length, 40, 7, 2 * length};
  Box(5) = {0, -3.5, -length, 40, 7, 2 * length};
  Rotate {{0, 0, 1}, {0, 0, 0}, 40 * Pi / 180} { Volume{5}; }
  BooleanDifference(6) = { Volume{3}; Delete; }{ Volume{4, 5}; Delete; };
  Box(7) = {20, -1.25, -length, 4, 2.5, 2 * length};  // its opening
  Rotate {{0, 0, 1}, {0, 0, 0}, 20 * Pi / 180} { Volume{7}; }
  Rotate {{0, 0, 1}, {0, 0, 0}, 40 * k * Pi / 180} { Volume{6, 7}; }
  BooleanDifference{ Volume{2}; Delete; }{ Volume{6, 7}; Delete; }
EndFor
