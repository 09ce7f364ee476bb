"""Methods for the plume in x-z: fractional steps around any advection scheme, and Galerkin."""
