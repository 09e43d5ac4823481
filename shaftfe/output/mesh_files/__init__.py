"""The meshes as files for other programs, with their named groups."""
