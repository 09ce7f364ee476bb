"""Exact solutions of gas dynamics."""
