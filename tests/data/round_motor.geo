// One part of a two-pole motor with no slots, in mm: a round magnet in its air, or the rest with a
// coil side at 90 degrees and, in a whole machine, another at 270.
SetFactory("OpenCASCADE");
DefineConstant[rotor = 1, size = 2, span = 360, matched = 1, bore = 12, shaft = 0];
length = 4;
Macro Ring
  outer = newv;
  Cylinder(outer) = {0, 0, 0, 0, 0, length, r1, angle * Pi / 180};
  Rotate {{0, 0, 1}, {0, 0, 0}, from * Pi / 180} { Volume{outer}; }
  inner = newv;
  Cylinder(inner) = {0, 0, 0, 0, 0, length, r0};
  made() = BooleanDifference{ Volume{outer}; Delete; }{ Volume{inner}; Delete; };
Return
from = 0; angle = span;
If (rotor)
  r0 = 10; r1 = 12; Call Ring;
  air = made(0);
  If (shaft > 0)
    r0 = shaft; r1 = 10; Call Ring;
    magnet = made(0);
  Else
    magnet = newv;
    Cylinder(magnet) = {0, 0, 0, 0, 0, length, 10, span * Pi / 180};
  EndIf
  BooleanFragments{ Volume{:}; Delete; }{}
  Physical Volume("Magnet") = {magnet};
  Physical Volume("RotorAir") = {air};
Else
  r0 = 16; r1 = 20; Call Ring;
  iron = made(0);
  r0 = bore; r1 = 16; Call Ring;
  air() = made();
  r0 = 14; r1 = 16; from = 70; angle = 40; Call Ring;
  sides() = made();
  If (span == 360)
    from = 250; Call Ring;
    sides() += made();
  EndIf
  air() = BooleanDifference{ Volume{air()}; Delete; }{ Volume{sides()}; };
  BooleanFragments{ Volume{:}; Delete; }{}
  Physical Volume("Iron") = {iron};
  Physical Volume("StatorAir") = {air()};
  Physical Volume("Go") = {sides(0)};
  If (span == 360)
    Physical Volume("Return") = {sides(1)};
  EndIf
EndIf
Mesh.MeshSizeMax = size;
Mesh.MeshSizeMin = 0.6 * size;
MeshSize{ PointsOf{ Volume{:}; } } = size;
If (span < 360 && matched)
  Include "../../examples/common/sector.geo";
  SectorSpan = span;
  SectorMirrored = 0;
  Call PairSectorSides;
ElseIf (span < 360)
  MeshSize{ Point In BoundingBox{1, -1, -1, 30, 1, 30} } = 0.7 * size;
EndIf
