"""The problems of the verification suite.

Each module here offers `rows()`, which solves its problems and returns or yields
`verification.rows.Row`. The first line of its docstring is its heading on the verification page, and
the rest is printed under that heading. A module that runs another program sets `PEER` to that
program's name. A module whose name starts with an underscore is a helper, and is not run.
"""
