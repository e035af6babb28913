"""Check the answer to an exercise without seeing it."""

from ._keys import seal
from ._sheet import Sheet

__all__ = ["Sheet", "seal"]
