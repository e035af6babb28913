"""Your own prices, returns or losses, read from a CSV or Excel file."""

from ._read import example_file, read_table

__all__ = ["example_file", "read_table"]
