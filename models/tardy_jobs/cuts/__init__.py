"""Branch-and-check in SCIP: a master that chooses the on-time jobs, and checkers that cut it."""

from .search import search

__all__ = ["search"]
