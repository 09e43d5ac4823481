"""Sweeps. `space` lists the designs, `sweep` solves them, and `outputs` writes their table and plot."""
