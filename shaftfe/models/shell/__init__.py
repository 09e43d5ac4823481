"""The shaft as a laminated shell."""
