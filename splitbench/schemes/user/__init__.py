"""Adapters for users' own schemes, splittings and deposition formulas."""
