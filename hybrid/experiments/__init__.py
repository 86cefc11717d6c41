"""Experiments: a plan's configurations on its instances, run in worker processes, stored and reported."""
