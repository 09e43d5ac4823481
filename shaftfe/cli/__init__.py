"""The command line: arguments in, exit code out."""

from shaftfe.cli.app import main

__all__ = ["main"]
