"""The exact plume of a line source in a uniform wind between two reflecting walls, in two independent forms."""
