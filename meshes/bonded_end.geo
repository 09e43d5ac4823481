// A tube with a steel sleeve bonded inside its first end. Lengths are in millimetres.
// It is ONE surface, at the tube's mean radius. The case file gives each group its wall and offset.
SetFactory("OpenCASCADE");

radius = 50;
extension = 20;  // the sleeve alone
overlap = 50;    // sleeve, adhesive and tube
free = 450;      // the tube alone

Circle(1) = {-extension, 0, 0, radius};
Rotate {{0, 1, 0}, {-extension, 0, 0}, Pi / 2} { Curve{1}; }
Transfinite Curve{1} = 21;  // 20 elements around

// Each sweep starts from the last one's far edge, so the groups share their nodes.
sleeve[] = Extrude {extension, 0, 0} { Curve{1}; Layers{2}; Recombine; };
lap[] = Extrude {overlap, 0, 0} { Curve{sleeve[0]}; Layers{4}; Recombine; };
tube[] = Extrude {free, 0, 0} { Curve{lap[0]}; Layers{{3, 12, 3}, {0.05, 0.95, 1}}; Recombine; };

Physical Surface("sleeve") = {sleeve[1]};
Physical Surface("overlap") = {lap[1]};
Physical Surface("tube") = {tube[1]};
Physical Curve("flange") = {1};
Physical Curve("far end") = {tube[0]};
