// GetDP's solution on two_bars.geo: the fluxes of both bars, at the operating point and with each
// current a little higher and lower. Each line of flux.txt ends with one flux, in that order.
DefineConstant[ order = 1 ];
turns = 100;
first() = {4, 8, 12, 16, 22, 30, 30, 30.03, 29.97, 30, 30};
second() = {-2, -4, -6, -8, -10, -10, -10, -10, -10, -9.97, -10.03};
ramp = 6;  // the entries that only lead Newton's method there

Group {
  Core = Region[1];
  First = Region[2];
  Second = Region[3];
  Bars = Region[{First, Second}];
  Linear = Region[{Bars, 4}];
  Domain = Region[{Core, Linear}];
  Wall = Region[10];
}

Function {
  nu0 = 1 / (4e-7 * Pi);
  // The steel's reluctivity is nu0 (5e-4 + B^8 / (B^8 + 3000)).
  nu[Linear] = nu0;
  nu[Core] = nu0 * (5e-4 + SquNorm[$1]^4 / (SquNorm[$1]^4 + 3000));
  stiffening[Core] = nu0 * 24000 * SquNorm[$1]^3 / (SquNorm[$1]^4 + 3000)^2 * SquDyadicProduct[$1];
  wire[] = Vector[0, 0, turns / 1e-4];
  current[First] = $first;
  current[Second] = $second;
}

Jacobian { { Name Volume; Case { { Region All; Jacobian Vol; } } } }
Integration {
  { Name Gauss; Case { { Type Gauss; Case { { GeoElement Tetrahedron; NumberOfPoints 4; } } } } }
}

Constraint {
  { Name NoFlux; Case { { Region Wall; Value 0; } } }
  { Name Tree; Case { { Region Domain; SubRegion Wall; Value 0; } } }
}

FunctionSpace {
  { Name Potential; Type Form1;
    BasisFunction {
      { Name w; NameOfCoef edge; Function BF_Edge; Support Domain; Entity EdgesOf[All]; }
      If (order == 2)
        { Name u; NameOfCoef face1; Function BF_Edge_3F_a; Support Domain;
          Entity FacetsOf[All, Not Wall]; }
        { Name v; NameOfCoef face2; Function BF_Edge_3F_b; Support Domain;
          Entity FacetsOf[All, Not Wall]; }
      EndIf
    }
    Constraint {
      { NameOfCoef edge; EntityType EdgesOf; NameOfConstraint NoFlux; }
      { NameOfCoef edge; EntityType EdgesOfTreeIn; EntitySubType StartingOn; NameOfConstraint Tree; }
    }
  }
}

Formulation {
  { Name Static; Type FemEquation;
    Quantity { { Name a; Type Local; NameOfSpace Potential; } }
    Equation {
      Integral { [nu[{d a}] * Dof{d a}, {d a}]; In Domain; Jacobian Volume; Integration Gauss; }
      Integral { JacNL[stiffening[{d a}] * Dof{d a}, {d a}]; In Core;
                 Jacobian Volume; Integration Gauss; }
      Integral { [-current[] * wire[], {a}]; In Bars; Jacobian Volume; Integration Gauss; }
    }
  }
}

Resolution {
  { Name Sweep;
    System { { Name A; NameOfFormulation Static; } }
    Operation {
      InitSolution[A];
      For k In {0 : #first() - 1}
        Evaluate[$first = first(k), $second = second(k)];
        IterativeLoop[(k < ramp ? 3 : 40), 1e-9, 1] { GenerateJac[A]; SolveJac[A]; }
        If (k >= ramp)
          PostOperation[Fluxes];
        EndIf
      EndFor
    }
  }
}

PostProcessing {
  { Name Static; NameOfFormulation Static;
    Quantity {
      { Name flux; Value { Integral { [wire[] * {a}]; In Bars; Jacobian Volume; Integration Gauss; } } }
    }
  }
}

PostOperation {
  { Name Fluxes; NameOfPostProcessing Static;
    Operation {
      Print[flux[First], OnGlobal, Format Table, File > "flux.txt"];
      Print[flux[Second], OnGlobal, Format Table, File > "flux.txt"];
    }
  }
}
