"""Optimisation. `problem` runs one from start to end, with these parts:

- `genome` and `layup_genes` turn rows of whole numbers into designs.
- `judge` scores a design against its requirements and `objectives`, and `ledger` keeps and ranks the scores.
- `search` proposes designs, and `forecast` tells it which are not worth solving.
- `finals` solves the best ones again, on a finer mesh.
- `optimum` is the result, which `report` lays out.
"""
