"""Exact solutions of u(z) ∂c/∂t = ∂/∂z (K(z) ∂c/∂z + W c), where t is time or the distance downwind of a source."""
