// One pole pitch of a 12-pole claw-pole alternator, in mm: from the middle of one claw to the
// middle of the next. examples/claw-pole/README.md says which dimensions are published and which are assumed.
// Every constant below can be set from [mesh.parameters] in machine.toml.
SetFactory("OpenCASCADE");
Include "../../../examples/common/sliding_surface.geo";
Include "../../../examples/common/sector.geo";

DefineConstant[
  refine = 1,  // divides every element size; 1 gives strips of 1 degree
  strip_refine = 1,  // divides the strips again

  // For eddy currents: layers of flat elements under the claws' faces and flanks, each twice as
  // thick as the one outside it.
  skin_layers = 0, skin_thickness = 0.15,

  stator_radius = 65, bore_radius = 49.5, stack_length = 27,
  opening_width = 2.2, opening_radius = 50.3,
  slot_top_width = 4.8, slot_top_radius = 51.2,
  slot_bottom_width = 6.4, slot_bottom_radius = 60.3,
  end_turn_z = 21, end_turn_height = 8,
  end_turns = 1,  // with 0 the bars run straight through the model

  rotor_radius = 49.15, core_radius = 27, core_z = 14.5, plate_radius = 33, plate_z = 27,
  claw_base_width = 24, claw_base_thickness = 10,
  claw_tip_width = 6.5, claw_tip_thickness = 2.5,
  knee_z = 17, knee_radius = 43,
  field_inner_radius = 27.5, field_outer_radius = 38.5, field_z = 13,

  air_radius = 76, air_z = 40,

  // With a depth above 0, magnets lie between the claws, this far under the rotor's surface.
  magnet_depth = 0, magnet_recess = 0.5, magnet_z = 12,

  hybrid = 0  // with 1, only claws, gap and teeth, for the network in hybrid.toml
];

radii() = {0, core_radius, plate_radius, rotor_radius - claw_base_thickness, rotor_radius,
           bore_radius, opening_radius, slot_top_radius, slot_bottom_radius, stator_radius, air_radius};
For n In {1 : #radii() - 1}
  If (radii(n) <= radii(n - 1))
    Error("the radii must rise from core_radius to air_radius, and %g follows %g", radii(n),
          radii(n - 1));
  EndIf
EndFor
If (field_inner_radius <= core_radius || field_z >= core_z ||
    field_outer_radius >= rotor_radius - claw_base_thickness)
  Error("the field coil touches the rotor: make it smaller, or the claws thinner");
EndIf
If (stack_length / 2 >= knee_z || stack_length >= 2 * end_turn_z - end_turn_height)
  Error("stack_length reaches the knee or the end turns: raise knee_z and end_turn_z with it");
EndIf
If (claw_base_width + claw_tip_width >= (rotor_radius - claw_base_thickness) * Pi / 3)
  Error("the claws touch each other: lower claw_tip_width or claw_base_width");
EndIf

If (hybrid && !end_turns)
  Error("the hybrid's end turns are tubes of its network: remove them there, and leave end_turns at 1");
EndIf

If (skin_layers < 0 || skin_thickness <= 0 ||
    skin_thickness * (2^skin_layers - 1) >= Min(claw_tip_thickness, claw_tip_width / 2))
  Error("the skin layers must fit into the claw's tip: lower skin_layers or skin_thickness");
EndIf

If (magnet_depth < 0 || magnet_recess <= 0 || magnet_z >= core_z ||
    rotor_radius - magnet_recess - magnet_depth <= field_outer_radius)
  Error("the magnets must lie between the field coil and the gap: lower magnet_depth or magnet_z");
EndIf

// A network's MMFs act as if a slot's current lay at its bottom. A slot that ends at a third of its
// depth has the leakage of one that is filled evenly.
cut_radius = slot_top_radius + (slot_bottom_radius - slot_top_radius) / 3;

pitch_degrees = 30;
pitch = pitch_degrees * Pi / 180;

// The polygon px(), py(), pz() as the surface `face`.
Macro Polygon
  first = newp;
  count = #px();
  For n In {0 : count - 1}
    Point(first + n) = {px(n), py(n), pz(n)};
  EndFor
  line = newl;
  For n In {0 : count - 1}
    Line(line + n) = {first + n, first + (n + 1) % count};
  EndFor
  loop = newll;
  Curve Loop(loop) = {line : line + count - 1};
  face = news;
  Plane Surface(face) = {loop};
Return

// The outline radii(), heights() swept from the angle `from` to `to`, as the volume `solid`.
Macro Revolve
  px() = {}; py() = {}; pz() = heights();
  For n In {0 : #radii() - 1}
    px() += radii(n) * Cos(from);
    py() += radii(n) * Sin(from);
  EndFor
  Call Polygon;
  made() = Extrude {{0, 0, 1}, {0, 0, 0}, to - from} { Surface{face}; };
  solid = made(1);
Return

// Revolve, for the rectangle r0..r1 by z0..z1.
Macro Ring
  radii() = {r0, r1, r1, r0};
  heights() = {z0, z0, z1, z1};
  Call Revolve;
Return

// A prism from z0 to z1 about the direction `middle`, widths() wide at radii(), as `solid`.
Macro Prism
  px() = {}; py() = {}; pz() = {};
  For n In {0 : 2 * #radii() - 1}
    m = (n < #radii()) ? n : 2 * #radii() - 1 - n;
    angle = middle + ((n < #radii()) ? -1 : 1) * Asin(widths(m) / 2 / radii(m));
    px() += radii(m) * Cos(angle);
    py() += radii(m) * Sin(angle);
    pz() += z0;
  EndFor
  Call Polygon;
  made() = Extrude {0, 0, z1 - z0} { Surface{face}; };
  solid = made(1);
Return

// The outline of the half claw on this `side` as seen from outside, less `inset` on its flank, pushed
// through the machine along the claw's middle, as `solid`.
Macro ClawOutline
  base = claw_base_width / 2 - inset;
  across() = {-1, base, base, claw_tip_width / 2 - inset, -1};
  pz() = {-up * plate_z, -up * plate_z, -up * core_z, up * core_z, up * core_z};
  px() = {}; py() = {};
  For n In {0 : 4}
    px() += -up * across(n) * Sin(side * pitch);
    py() += up * across(n) * Cos(side * pitch);
  EndFor
  Call Polygon;
  made() = Extrude {air_radius * Cos(side * pitch), air_radius * Sin(side * pitch), 0}
                   { Surface{face}; };
  solid = made(1);
Return

// ---- Rotor: core and end plates, half a claw on each side of the sector, field coil

from = 0; to = pitch;
radii() = {0, plate_radius, plate_radius, core_radius, core_radius, plate_radius, plate_radius, 0};
heights() = {-plate_z, -plate_z, -core_z, -core_z, core_z, core_z, plate_z, plate_z};
rotor() = {};
If (!hybrid)
  Call Revolve;
  rotor() = {solid};
EndIf

For side In {0 : 1}
  up = side ? -1 : 1;  // the way this claw points
  radii() = {plate_radius, knee_radius, rotor_radius, rotor_radius,
             rotor_radius - claw_tip_thickness, rotor_radius - claw_base_thickness, plate_radius};
  heights() = {-up * plate_z, -up * plate_z, -up * knee_z, up * core_z,
               up * core_z, -up * core_z, -up * core_z};
  Call Revolve;
  crown = solid;

  inset = 0;
  Call ClawOutline;
  claw() = BooleanIntersection{ Volume{crown}; Delete; }{ Volume{solid}; Delete; };

  // The layers end at the claw's base: on the knee they would run out in wedges that do not mesh.
  For skin In {1 : skin_layers}
    inset = skin_thickness * (2^skin - 1);
    If (skin == 1)
      r0 = 0; r1 = air_radius; z0 = -core_z; z1 = core_z;
      Call Ring;
      rotor() += BooleanDifference{ Volume{claw()}; }{ Volume{solid}; };
      claw() = BooleanIntersection{ Volume{claw()}; Delete; }{ Volume{solid}; Delete; };
    EndIf
    r0 = 0; r1 = rotor_radius - inset; z0 = -air_z; z1 = air_z;
    Call Ring;
    below = solid;
    Call ClawOutline;
    inside() = BooleanIntersection{ Volume{below}; Delete; }{ Volume{solid}; Delete; };
    rotor() += BooleanDifference{ Volume{claw()}; }{ Volume{inside()}; };
    claw() = BooleanIntersection{ Volume{claw()}; Delete; }{ Volume{inside()}; Delete; };
  EndFor
  rotor() += claw();
EndFor

field() = {};
If (!hybrid)
  r0 = field_inner_radius; r1 = field_outer_radius; z0 = -field_z; z1 = field_z;
  Call Ring;
  field() = {solid};
EndIf

magnet() = {};
If (magnet_depth > 0)
  r1 = rotor_radius - magnet_recess; r0 = r1 - magnet_depth; z0 = -magnet_z; z1 = magnet_z;
  Call Ring;
  magnet() = {solid};
  For side In {0 : 1}
    up = side ? -1 : 1;
    inset = 0;
    Call ClawOutline;
    magnet() = BooleanDifference{ Volume{magnet()}; Delete; }{ Volume{solid}; Delete; };
  EndFor
EndIf

// ---- Stator: three slots, each with a bar of its phase

r0 = bore_radius; r1 = hybrid ? cut_radius : stator_radius; z0 = -stack_length / 2; z1 = stack_length / 2;
Call Ring;
stator() = {solid};

// A wave-wound phase comes in below the stack, rises through its slot and leaves above. The end
// turns pass each other in three layers, each a third of the slot's depth.
bar_z = end_turns ? end_turn_z - end_turn_height / 2 : air_z;
turn_z = end_turn_z + end_turn_height / 2;
layer = (slot_bottom_radius - slot_top_radius) / 3;
For phase In {0 : 2}
  middle = (phase + 0.5) * pitch / 3;

  radii() = {rotor_radius, opening_radius, slot_top_radius, slot_bottom_radius};
  widths() = {opening_width, opening_width, slot_top_width, slot_bottom_width};
  z0 = -bar_z; z1 = bar_z;
  Call Prism;
  stator() = BooleanDifference{ Volume{stator()}; Delete; }{ Volume{solid}; Delete; };

  coil~{phase}() = {};
  If (!hybrid)
    radii() = {slot_top_radius, slot_bottom_radius};
    widths() = {slot_top_width, slot_bottom_width};
    Call Prism;
    coil~{phase}() = {solid};
  EndIf
EndFor

// A layer is a polygon with corners on the slots' sides, so it lies flush on every bar.
For phase In {0 : (end_turns && !hybrid ? 2 : -1)}
  For side In {0 : 1}
    px() = {}; py() = {}; pz() = {};
    For rim In {0 : 1}
      // A slot's side is straight: x along its middle and y across, at this rim's depth.
      depth = (phase + rim) / 3;
      x = (1 - depth) * Sqrt(slot_top_radius^2 - slot_top_width^2 / 4)
          + depth * Sqrt(slot_bottom_radius^2 - slot_bottom_width^2 / 4);
      y = ((1 - depth) * slot_top_width + depth * slot_bottom_width) / 2;
      angles() = {};
      If (!side)
        angles() += 0;
      EndIf
      For slot In {(side ? phase : 0) : (side ? 2 : phase)}
        middle = (slot + 0.5) * pitch / 3;
        angles() += {middle - Atan(y / x), middle + Atan(y / x)};
      EndFor
      If (side)
        angles() += pitch;
      EndIf
      For n In {0 : #angles() - 1}
        angle = angles(rim ? #angles() - 1 - n : n);
        px() += Hypot(x, y) * Cos(angle);
        py() += Hypot(x, y) * Sin(angle);
        pz() += side ? bar_z : -turn_z;
      EndFor
    EndFor
    Call Polygon;
    made() = Extrude {0, 0, end_turn_height} { Surface{face}; };
    coil~{phase}() += made(1);
  EndFor
EndFor

// ---- Air, the sliding surface and the groups

solids() = {rotor(), field(), magnet(), stator(), coil~{0}(), coil~{1}(), coil~{2}()};
from = 0; to = pitch; z0 = -air_z; z1 = air_z;
r0 = hybrid ? plate_radius : 0; r1 = hybrid ? cut_radius : air_radius;
Call Ring;

SlidingRadius = (rotor_radius + bore_radius) / 2;
SlidingSpan = pitch_degrees;
SlidingStrips = Round(30 * refine * strip_refine);
SlidingLevels() = {-air_z, -plate_z, -knee_z, -stack_length / 2, 0,
                   stack_length / 2, knee_z, plate_z, air_z};
SlidingRows() = {};
rows() = {1, 2, 2, 6, 6, 2, 2, 1};
For n In {0 : #rows() - 1}
  SlidingRows() += Ceil(rows(n) * refine);
EndFor
Call BuildSlidingSurface;
BooleanFragments{ Volume{:}; Surface{SlidingFaces()}; Delete; }{}
Call MeshSlidingSurface;

SectorSpan = pitch_degrees;
SectorMirrored = 1;
Call PairSectorSides;

InsideSliding() -= solids();
OutsideSliding() -= solids();
Physical Volume("Rotor") = {rotor()};
Physical Volume("RotorAir") = {InsideSliding()};
Physical Volume("Stator") = {stator()};
Physical Volume("StatorAir") = {OutsideSliding()};
If (magnet_depth > 0)
  Physical Volume("Magnet") = {magnet()};
EndIf
If (!hybrid)
  Physical Volume("FieldCoil") = {field()};
  Physical Volume("PhaseA") = {coil~{0}()};
  Physical Volume("PhaseC") = {coil~{1}()};
  Physical Volume("PhaseB") = {coil~{2}()};
Else
  // Where the iron is cut: the claws' two roots, and the teeth from the half one at 0 degrees on.
  faces() = Abs(Boundary{ Volume{rotor(), stator()}; });
  For n In {0 : #faces() - 1}
    corners() = PointsOf{ Surface{faces(n)}; };
    inner = air_radius; outer = 0;
    For k In {0 : #corners() - 1}
      at() = Point{corners(k)};
      inner = Min(inner, Hypot(at(0), at(1)));
      outer = Max(outer, Hypot(at(0), at(1)));
    EndFor
    at() = CenterOfMass Surface{faces(n)};
    If (outer < plate_radius + 1e-4)
      Physical Surface(Str(StrChoice(at(2) < 0, "LowerRoot", "UpperRoot"))) = {faces(n)};
    ElseIf (inner > cut_radius - 1e-4)
      Physical Surface(Sprintf("Tooth%g", Round(3 * Atan2(at(1), at(0)) / pitch))) = {faces(n)};
    EndIf
  EndFor
EndIf

// ---- Element sizes grow with the distance from the air gap

Field[1] = MathEval;
distance = Sprintf("Sqrt((Sqrt(x^2 + y^2) - %g)^2 + 4 * Max(0, Abs(z) - %g)^2)",
                   SlidingRadius, core_z);
Field[1].F = StrCat("Min(9, 1.9 + 0.2 * ", distance, Sprintf(") / %g", refine));
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
