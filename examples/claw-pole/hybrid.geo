// The claws, the gap and the tips of the teeth of claw-pole.geo, for the network in hybrid.toml. A
// network's faces border on no air, so this script draws its own air and sliding surface.
Include "claw-pole.geo";
Include "../common/sliding_surface.geo";
Include "../common/sector.geo";
If (poles != 12 || slots != 36)
  Error("the network has tubes for 12 poles and 36 slots: leave those as they are");
EndIf
Delete Physicals;
Recursive Delete { Volume{core}; }

// A network's MMFs act as if a slot's current lay at its bottom. A slot that ends at a third of its
// depth has the leakage of one that is filled evenly.
r0 = plate_radius; r1 = slot_top_radius + (slot_bottom_radius - slot_top_radius) / 3; z = plate_z + 13;
Call Ring;
stator() = BooleanIntersection{ Volume{stator()}; Delete; }{ Volume{solid}; };

SlidingRadius = (rotor_radius + bore_radius) / 2;
SlidingSpan = 30;
SlidingStrips = Round(30 * refine);
SlidingLevels() = {-z, -plate_z, -knee_z, -stack_length / 2, 0, stack_length / 2, knee_z, plate_z, z};
few = Ceil(refine); some = Ceil(2 * refine); many = Ceil(6 * refine);
SlidingRows() = {few, some, some, many, many, some, some, few};
Call BuildSlidingSurface;
BooleanFragments{ Volume{:}; Surface{SlidingFaces()}; Delete; }{}
Call MeshSlidingSurface;
SectorSpan = 30;
SectorMirrored = 1;
Call PairSectorSides;

InsideSliding() -= {claws(), magnet()};
OutsideSliding() -= stator();
Physical Volume("Rotor") = {claws()};
Physical Volume("RotorAir") = {InsideSliding()};
Physical Volume("Stator") = {stator()};
Physical Volume("StatorAir") = {OutsideSliding()};
If (magnet_depth > 0)
  Physical Volume("Magnet") = {magnet()};
EndIf

// Where the iron is cut: the claws' two roots, and the teeth from the half one at 0 degrees on.
faces() = Abs(Boundary{ Volume{claws(), stator()}; });
For n In {0 : #faces() - 1}
  corners() = PointsOf{ Surface{faces(n)}; };
  inner = r1; outer = 0;
  For k In {0 : #corners() - 1}
    at() = Point{corners(k)};
    inner = Min(inner, Hypot(at(0), at(1)));
    outer = Max(outer, Hypot(at(0), at(1)));
  EndFor
  at() = CenterOfMass Surface{faces(n)};
  If (outer < r0 + 1e-4)
    Physical Surface(Str(StrChoice(at(2) < 0, "LowerRoot", "UpperRoot"))) = {faces(n)};
  ElseIf (inner > r1 - 1e-4)
    Physical Surface(Sprintf("Tooth%g", Round(3 * Atan2(at(1), at(0)) / pitch))) = {faces(n)};
  EndIf
EndFor

// Element sizes grow with the distance from the air gap.
Field[1] = MathEval;
Field[1].F = Sprintf("Min(9, 1.9 + 0.2 * Sqrt((Sqrt(x^2 + y^2) - %g)^2 + 4 * Max(0, Abs(z) - %g)^2))", SlidingRadius, core_z);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
