"""The `ramsim` command. Each command parses its options, calls one library function and prints."""

from analysis.cli.app import main

__all__ = ["main"]
