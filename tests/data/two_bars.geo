// A gapped core in a box of air, in metres. One bar runs through its window and one beside it, both
// from wall to wall, so an even current along z is exact in any program.
SetFactory("OpenCASCADE");
Box(5) = {-0.03, -0.02, -0.01, 0.06, 0.04, 0.02};
Box(6) = {-0.02, -0.01, -0.01, 0.04, 0.02, 0.02};
Box(7) = {0.02, -0.0005, -0.01, 0.01, 0.001, 0.02};
BooleanDifference(1) = { Volume{5}; Delete; }{ Volume{6, 7}; Delete; };
Box(2) = {-0.015, -0.005, -0.04, 0.01, 0.01, 0.08};
Box(3) = {-0.005, 0.025, -0.04, 0.01, 0.01, 0.08};
Box(4) = {-0.06, -0.05, -0.04, 0.12, 0.1, 0.08};
BooleanFragments{ Volume{:}; Delete; }{}
air() = Volume{:};
air() -= {1, 2, 3};
Physical Volume(1) = {1};
Physical Volume(2) = {2};
Physical Volume(3) = {3};
Physical Volume(4) = {air()};
Physical Surface(10) = Abs(CombinedBoundary{ Volume{:}; });
MeshSize{ PointsOf{ Volume{:}; } } = 0.03;
MeshSize{ PointsOf{ Volume{1}; } } = 0.008;
