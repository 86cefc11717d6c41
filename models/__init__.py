"""The problems that ship with hybrid, each written on its public API."""
