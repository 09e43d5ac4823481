"""Finite-element analysis of laminated drive shafts."""
