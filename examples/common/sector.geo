// Gives the two flat sides of a sector the same mesh, as [symmetry] in a machine file needs.
//
//   Include "sector.geo";
//   SectorSpan = 30;       // degrees, from the +x axis; under 180
//   SectorMirrored = 1;    // 1 for kind = "mirrored", else 0
//   Call PairSectorSides;  // after the last boolean operation
//
// Names that start with "sc_" are used here.

Macro PairSectorSides
  sc_cos = Cos(SectorSpan * Pi / 180);
  sc_sin = Sin(SectorSpan * Pi / 180);
  sc_flip = SectorMirrored ? -1 : 1;
  sc_volumes() = Volume{:};
  sc_box() = BoundingBox Volume{sc_volumes()};
  sc_tolerance = 1e-6 * (sc_box(3) - sc_box(0));

  sc_first() = {};
  sc_second() = {};
  sc_faces() = Surface{:};
  For sc_f In {0 : #sc_faces() - 1}
    sc_at() = CenterOfMass Surface{sc_faces(sc_f)};
    If (Fabs(sc_at(1)) < sc_tolerance)
      sc_first() += sc_faces(sc_f);
    ElseIf (Fabs(sc_at(1) * sc_cos - sc_at(0) * sc_sin) < sc_tolerance)
      sc_second() += sc_faces(sc_f);
    EndIf
  EndFor

  sc_paired = 0;
  For sc_f In {0 : #sc_first() - 1}
    sc_at() = CenterOfMass Surface{sc_first(sc_f)};
    For sc_g In {0 : #sc_second() - 1}
      sc_to() = CenterOfMass Surface{sc_second(sc_g)};
      sc_apart = Hypot(Hypot(sc_to(0), sc_to(1)) - sc_at(0), sc_to(2) - sc_flip * sc_at(2));
      If (sc_apart < 100 * sc_tolerance)
        Periodic Surface{sc_second(sc_g)} = {sc_first(sc_f)}
          Affine{sc_cos, -sc_sin, 0, 0,  sc_sin, sc_cos, 0, 0,  0, 0, sc_flip, 0,  0, 0, 0, 1};
        sc_paired += 1;
      EndIf
    EndFor
  EndFor
  If (sc_paired != #sc_first() || sc_paired != #sc_second())
    Error("the sector's sides have %g and %g faces, of which %g match", #sc_first(),
          #sc_second(), sc_paired);
  EndIf
Return
