"""Combinatorial checkers: arrays in, verdict out. Nothing here knows SCIP."""
