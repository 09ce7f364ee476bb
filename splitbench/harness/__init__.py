"""Runs schemes on scenarios and judges them."""
