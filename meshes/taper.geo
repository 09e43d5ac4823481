// A tapered tube, drawn along z and in metres: any axis and any unit will do.
// This one uses gmsh's built-in kernel and a structured mesh.
length = 0.5;
first_radius = 0.05;
second_radius = 0.03;
along = 16;   // elements
quarter = 5;  // elements in each quarter of the way around

Point(1) = {first_radius, 0, 0};
Point(2) = {second_radius, 0, length};
Line(1) = {1, 2};
Transfinite Curve{1} = along + 1 Using Bump 0.25;  // finer at the ends, where the wall bends

// The built-in kernel turns by less than half a circle at a time.
edge = 1;
For side In {0 : 3}
  turned[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi / 2} { Curve{edge}; Layers{quarter}; Recombine; };
  edge = turned[0];
  wall[side] = turned[1];
EndFor
Physical Surface("cone") = {wall[]};
