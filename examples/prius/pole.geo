// One pole of the Prius 2004's motor, in mm. Its axis lies at 22.5 degrees.
SetFactory("OpenCASCADE");

bore = 161.93 / 2;
pitch = Pi / 4;

// Each macro leaves its surface in `made`. This one fills n curves from c on.
Macro Fill
  loop = newll;
  Curve Loop(loop) = {c : c + n - 1};
  made = news;
  Plane Surface(made) = {loop};
Return

// The pole's part of a ring from r0 to r1.
Macro Sector
  p = newp;
  Point(p) = {0, 0, 0};
  Point(p + 1) = {r0, 0, 0};
  Point(p + 2) = {r1, 0, 0};
  Point(p + 3) = {r1 * Cos(pitch), r1 * Sin(pitch), 0};
  Point(p + 4) = {r0 * Cos(pitch), r0 * Sin(pitch), 0};
  c = newc;
  n = 4;
  Line(c) = {p + 1, p + 2};
  Circle(c + 1) = {p + 2, p, p + 3};
  Line(c + 2) = {p + 3, p + 4};
  Circle(c + 3) = {p + 4, p, p + 1};
  Call Fill;
  Delete { Point{p}; }
Return

// The outline through xs() and ys(), turned by `turn`.
Macro Outline
  n = #xs();
  p = newp;
  For m In {0 : n - 1}
    Point(p + m) = {xs(m) * Cos(turn) - ys(m) * Sin(turn), xs(m) * Sin(turn) + ys(m) * Cos(turn), 0};
  EndFor
  c = newc;
  For m In {0 : n - 1}
    Line(c + m) = {p + m, p + (m + 1) % n};
  EndFor
  Call Fill;
Return

coils() = {};
necks() = {};
r0 = bore;
r1 = 269.24 / 2;
Call Sector;
stator = made;
For slot In {0 : 5}
  turn = (slot + 0.5) * pitch / 6;
  shoulder = bore + 1.02;
  bottom = bore + 33.53 - 2.82;  // the middle of its half circle
  xs() = {shoulder, bottom, bottom, shoulder};
  ys() = {-1.575, -2.82, 2.82, 1.575};
  Call Outline;
  round = news;
  Disk(round) = {bottom * Cos(turn), bottom * Sin(turn), 0, 2.82};
  coil() = BooleanUnion{ Surface{made}; Delete; }{ Surface{round}; Delete; };
  coils() += coil();
  xs() = {bore - 0.3, shoulder, shoulder, bore - 0.3};
  ys() = {-0.965, -0.965, 0.965, 0.965};
  Call Outline;
  necks() += made;
EndFor
iron() = BooleanDifference{ Surface{stator}; Delete; }{ Surface{necks()}; Delete; };
iron() = BooleanDifference{ Surface{iron()}; Delete; }{ Surface{coils()}; };

// The pocket's corners, on the side of the pole that is ahead; the other is its mirror image.
r0 = 110.64 / 2;
r1 = 160.38 / 2;
Call Sector;
rotor = made;
turn = pitch / 2;
px() = {69.478, 75.906, 75.068, 70.963, 70.329, 68.657, 62.970, 64.642, 64.183};
py() = {0, 20.850, 23.691, 21.990, 19.934, 20.450, 2.006, 1.491, 0};
xs() = px();
ys() = py();
For m In {7 : 1 : -1}
  xs() += px(m);
  ys() += -py(m);
EndFor
Call Outline;
core() = BooleanDifference{ Surface{rotor}; Delete; }{ Surface{made}; Delete; };

// Each magnet is 18.9 by 6.5, in the middle of its seat.
xs() = {69.389, 74.957, 68.746, 63.177};
ys() = {0.237, 18.298, 20.213, 2.152};
Call Outline;
first = made;
ys() = {-0.237, -18.298, -20.213, -2.152};
Call Outline;
second = made;

Physical Surface("Stator") = {iron()};
Physical Surface("Slots") = {coils()};
Physical Surface("Rotor") = {core()};
Physical Surface("MagnetAhead") = {first};
Physical Surface("MagnetBehind") = {second};
