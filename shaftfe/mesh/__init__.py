"""gmsh meshes of the shell, the beam and the joint solid."""
