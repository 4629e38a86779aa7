// The iron of one pole pitch of a claw-pole alternator, in mm: from the middle of one claw to the
// middle of the next. README.md says which dimensions are published and which are assumed.
// Every constant can be set from [mesh.parameters] in machine.toml.
SetFactory("OpenCASCADE");

DefineConstant[
  refine = 1,  // divides every element size
  poles = 12, slots = 36,

  stator_radius = 65, bore_radius = 49.5, stack_length = 27,
  opening_width = 2.2 * 36 / slots, opening_radius = 50.3,
  slot_top_width = 4.8 * 36 / slots, slot_top_radius = 51.2,
  slot_bottom_width = 6.4 * 36 / slots, slot_bottom_radius = 60.3,

  rotor_radius = 49.15, core_radius = 27, core_z = 14.5, plate_radius = 33, plate_z = 27,
  claw_base_width = 24 * 12 / poles, claw_base_thickness = 10,
  claw_tip_width = 6.5 * 12 / poles, claw_tip_thickness = 2.5,
  knee_z = 17, knee_radius = 43,

  // With a depth above 0, magnets lie between the claws, this far under the rotor's surface.
  magnet_depth = 0, magnet_recess = 0.5, magnet_z = 12,

  // For eddy currents: layers of flat elements under the claws' faces and flanks, each twice as
  // thick as the one outside it.
  skin_layers = 0, skin_thickness = 0.15
];
Mesh.MeshSizeFactor = 1 / refine;
pitch = 2 * Pi / poles;

radii() = {0, core_radius, plate_radius, rotor_radius - claw_base_thickness, rotor_radius,
           bore_radius, opening_radius, slot_top_radius, slot_bottom_radius, stator_radius};
For n In {1 : #radii() - 1}
  If (radii(n) <= radii(n - 1))
    Error("the radii must rise from core_radius to stator_radius, and %g follows %g", radii(n), radii(n - 1));
  EndIf
EndFor
If (slots % poles != 0 || slot_top_width >= 2 * Pi * slot_top_radius / slots)
  Error("slots must be a multiple of poles, and leave room for teeth between them");
EndIf
If (claw_base_width + claw_tip_width >= 2 * pitch * (rotor_radius - claw_base_thickness))
  Error("the claws touch each other: lower claw_tip_width or claw_base_width");
EndIf
If (skin_thickness * (2^skin_layers - 1) >= Min(claw_tip_thickness, claw_tip_width / 2))
  Error("the skin layers must fit into the claw's tip: lower skin_layers or skin_thickness");
EndIf

// The polygon px(), py(), pz() as the surface `face`.
Macro Polygon
  first = newp; line = newl; count = #px();
  For n In {0 : count - 1}
    Point(first + n) = {px(n), py(n), pz(n)};
  EndFor
  For n In {0 : count - 1}
    Line(line + n) = {first + n, first + (n + 1) % count};
  EndFor
  loop = newll; Curve Loop(loop) = {line : line + count - 1};
  face = news; Plane Surface(face) = {loop};
Return

// The outline of radii px() and heights pz(), swept through the pole pitch, as the volume `solid`.
Macro Revolve
  py() = {};
  For n In {1 : #px()}
    py() += 0;
  EndFor
  Call Polygon;
  made() = Extrude {{0, 0, 1}, {0, 0, 0}, pitch} { Surface{face}; };
  solid = made(1);
Return

// The same for the radii r0 to r1, and the heights -z to z.
Macro Ring
  px() = {r0, r1, r1, r0}; pz() = {-z, -z, z, z};
  Call Revolve;
Return

// The half claw that points `up` (1 or -1) as seen from outside, less `inset` on its flank, pushed
// through the machine, as `solid`.
Macro ClawOutline
  base = up * (claw_base_width / 2 - inset); tip = up * (claw_tip_width / 2 - inset);
  px() = {0, 0, 0, 0, 0}; py() = {-up, base, base, tip, -up};
  pz() = {-up * plate_z, -up * plate_z, -up * core_z, up * core_z, up * core_z};
  Call Polygon;
  made() = Extrude {stator_radius, 0, 0} { Surface{face}; };
  solid = made(1);
  Rotate {{0, 0, 1}, {0, 0, 0}, (1 - up) / 2 * pitch} { Volume{solid}; }
Return

// ---- Rotor: core and end plates, and half a claw on each side

px() = {0, plate_radius, plate_radius, core_radius, core_radius, plate_radius, plate_radius, 0};
pz() = {-plate_z, -plate_z, -core_z, -core_z, core_z, core_z, plate_z, plate_z};
Call Revolve;
core = solid;

magnet() = {};
If (magnet_depth > 0)
  r1 = rotor_radius - magnet_recess; r0 = r1 - magnet_depth; z = magnet_z;
  Call Ring;
  magnet() = {solid};
EndIf

claws() = {};
For up In {1 : -1 : -2}
  px() = {plate_radius, knee_radius, rotor_radius, rotor_radius,
          rotor_radius - claw_tip_thickness, rotor_radius - claw_base_thickness, plate_radius};
  pz() = {-up * plate_z, -up * plate_z, -up * knee_z, up * core_z, up * core_z, -up * core_z, -up * core_z};
  Call Revolve;
  crown = solid;
  inset = 0;
  Call ClawOutline;
  If (magnet_depth > 0)
    magnet() = BooleanDifference{ Volume{magnet()}; Delete; }{ Volume{solid}; };
  EndIf
  claw() = BooleanIntersection{ Volume{crown}; Delete; }{ Volume{solid}; Delete; };

  // The layers end at the claw's base: on the knee they would run out in wedges that do not mesh.
  For skin In {0 : (skin_layers ? skin_layers : -1)}
    inset = skin_thickness * (2^skin - 1);
    r0 = 0; r1 = skin ? rotor_radius - inset : stator_radius; z = skin ? plate_z : core_z;
    Call Ring;
    inside() = {solid};
    If (skin)
      Call ClawOutline;
      inside() = BooleanIntersection{ Volume{inside()}; Delete; }{ Volume{solid}; Delete; };
    EndIf
    claws() += BooleanDifference{ Volume{claw()}; }{ Volume{inside()}; };
    claw() = BooleanIntersection{ Volume{claw()}; Delete; }{ Volume{inside()}; Delete; };
  EndFor
  claws() += claw();
EndFor

// ---- Stator

r0 = bore_radius; r1 = stator_radius; z = stack_length / 2;
Call Ring;
stator() = {solid};
radii() = {rotor_radius, opening_radius, slot_top_radius, slot_bottom_radius};
widths() = {opening_width, opening_width, slot_top_width, slot_bottom_width};
For slot In {0.5 : slots / poles}
  px() = {}; py() = {}; pz() = {};
  For n In {0 : 7}
    m = n < 4 ? n : 7 - n;
    angle = slot * 2 * Pi / slots + (n < 4 ? -1 : 1) * Asin(widths(m) / 2 / radii(m));
    px() += radii(m) * Cos(angle); py() += radii(m) * Sin(angle); pz() += -stack_length;
  EndFor
  Call Polygon;
  made() = Extrude {0, 0, 2 * stack_length} { Surface{face}; };
  stator() = BooleanDifference{ Volume{stator()}; Delete; }{ Volume{made(1)}; Delete; };
EndFor

Physical Volume("Rotor") = {core, claws()};
Physical Volume("Stator") = {stator()};
If (magnet_depth > 0)
  Physical Volume("Magnet") = {magnet()};
EndIf
