"""The shaft as a Timoshenko beam: a case and a line mesh become matrices."""
