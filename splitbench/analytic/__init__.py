"""Exact solutions and their symbolic proofs. Nothing here may import a scheme."""
