"""The moment method: a Galerkin solution for the current on rods, with the exact kernel."""
