"""From a case and a mesh to matrices."""
