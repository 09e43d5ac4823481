"""`python -m shaftfe`, the same as the `shaftfe` command."""

from shaftfe.cli import main

if __name__ == "__main__":
    main()
