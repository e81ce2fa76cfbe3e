"""Read lines from benchmark files and task tables, and write them."""

from albp.io.alb import write_alb
from albp.io.reading import read

__all__ = ["read", "write_alb"]
