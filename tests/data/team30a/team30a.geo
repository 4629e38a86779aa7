// TEAM problem 30a as a slice of one layer, in mm. Rotor and stator share no node.
DefineConstant[size = 3];
Geometry.AutoCoherence = 0;
length = 2;
Point(1) = {0, 0, 0};

// A circle of radius r in 12 arcs, of which every second spans a belt of the winding.
Macro Circle12
  For k In {0 : 11}
    angle = (60 * Floor(k / 2) + (k % 2 ? 22.5 : -22.5)) * Pi / 180;
    Point(first + k) = {r * Cos(angle), r * Sin(angle), 0, h};
  EndFor
  For k In {0 : 11}
    Circle(first + k) = {first + k, 1, first + (k + 1) % 12};
  EndFor
  Curve Loop(first) = {first : first + 11};
Return
radii() = {20, 30, 31, 31, 32, 52, 57, 600};
sizes() = {1.3, 0.55, 0.55, 0.65, 0.65, 1.6, 1.6, 70};
For ring In {0 : 7}
  first = 100 * (ring + 1); r = radii(ring); h = size * sizes(ring);
  Call Circle12;
EndFor
Plane Surface(1) = {100};
Plane Surface(2) = {200, 100};
Plane Surface(3) = {300, 200};
Plane Surface(4) = {500, 400};
Plane Surface(5) = {700, 600};
Plane Surface(6) = {800, 700};
For k In {0 : 11}
  Line(900 + k) = {500 + k, 600 + k};
EndFor
For k In {0 : 11}
  Curve Loop(900 + k) = {900 + k, 600 + k, -(900 + (k + 1) % 12), -(500 + k)};
  Plane Surface(7 + k) = {900 + k};
EndFor
Extrude {0, 0, length} { Surface{1 : 18}; Layers{1}; }

Physical Volume("RotorSteel") = {1};
Physical Volume("Aluminium") = {2};
Physical Volume("RotorAir") = {3};
Physical Volume("StatorSteel") = {5};
Physical Volume("Air") = {4, 6, 8 : 18 : 2};
For k In {0 : 5}
  Physical Volume(Sprintf("Belt%g", 60 * k)) = {7 + 2 * k};
EndFor
