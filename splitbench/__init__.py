"""Test advection schemes and operator splittings against exact solutions."""

__version__ = "0.1.0"
