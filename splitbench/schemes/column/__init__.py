"""Vertical mixing schemes: ours, and the adapter for a user's."""
