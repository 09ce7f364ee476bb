"""Numerical methods, their registry and the adapters for users' code. Nothing here may import an oracle."""
