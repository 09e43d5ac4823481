// A tube with a round hole through one side. Lengths are in millimetres.
SetFactory("OpenCASCADE");

length = 300;
radius = 40;
hole = 1.5;  // its radius
size = 16;   // of an element far from the hole

Circle(1) = {0, 0, 0, radius};
Rotate {{0, 1, 0}, {0, 0, 0}, Pi / 2} { Curve{1}; }
swept[] = Extrude {length, 0, 0} { Curve{1}; };

// Drill along y, away from the surface's seam.
Cylinder(1) = {length / 2, 0, 0, 0, 2 * radius, 0, hole};
wall[] = BooleanDifference { Surface{swept[1]}; Delete; } { Volume{1}; Delete; };
Physical Surface("tube") = {wall[]};

// The ends need no names: shaftfe finds the two openings that face each other.

// Some 30 elements around the hole, growing with the distance from its centre.
Field[1] = MathEval;
Field[1].F = Sprintf("0.22 * Sqrt((x - %g)^2 + (y - %g)^2 + z^2)", length / 2, radius);
Background Field = 1;
Mesh.MeshSizeMax = size;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.RecombineAll = 1;
