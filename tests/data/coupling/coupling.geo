// One pole of the axial-flux coupling of Lubin and Rezzoug, in mm. The magnets turn, below z = 11.5.
SetFactory("OpenCASCADE");
DefineConstant[size = 5];
Include "../../../examples/common/sector.geo";
Macro Ring
  outer = newv;
  Cylinder(outer) = {0, 0, z0, 0, 0, z1 - z0, r1, span * Pi / 180};
  Rotate {{0, 0, 1}, {0, 0, 0}, (36 - span) / 2 * Pi / 180} { Volume{outer}; }
  made() = {outer};
  If (r0 > 0)
    inner = newv;
    Cylinder(inner) = {0, 0, z0, 0, 0, z1 - z0, r0};
    made() = BooleanDifference{ Volume{outer}; Delete; }{ Volume{inner}; Delete; };
  EndIf
Return
span = 32.4; r0 = 30; r1 = 60; z0 = 0; z1 = 10; Call Ring;
magnet = made(0);
span = 36; r0 = 0; z0 = -10; z1 = 0; Call Ring;
disc = made(0);
r1 = 75; z0 = 18; z1 = 26; Call Ring;
back = made(0);
r0 = 15; z0 = 13; z1 = 18; Call Ring;
copper = made(0);
r0 = 0; r1 = 110; z0 = -35; z1 = 11.5; Call Ring;
below() = BooleanDifference{ Volume{made(0)}; Delete; }{ Volume{magnet, disc}; };
z0 = 11.5; z1 = 50; Call Ring;
above() = BooleanDifference{ Volume{made(0)}; Delete; }{ Volume{copper, back}; };
BooleanFragments{ Volume{:}; Delete; }{}
SectorSpan = 36;
SectorMirrored = 0;
Call PairSectorSides;
Physical Volume("Magnet") = {magnet};
Physical Volume("Disc") = {disc};
Physical Volume("RotorAir") = {below()};
Physical Volume("Copper") = {copper};
Physical Volume("Back") = {back};
Physical Volume("Air") = {above()};

Field[1] = Cylinder;
Field[1].ZCenter = 12; Field[1].ZAxis = 7; Field[1].XAxis = 0; Field[1].YAxis = 0;
Field[1].Radius = 68; Field[1].VIn = size; Field[1].VOut = 4 * size;
Background Field = 1;
