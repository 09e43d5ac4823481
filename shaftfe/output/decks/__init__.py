"""Complete jobs for other solvers: CalculiX, Abaqus and Nastran."""
