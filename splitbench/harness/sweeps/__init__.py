"""Large parameter sweeps: cut into chunks, run anywhere, and kept as they come."""
