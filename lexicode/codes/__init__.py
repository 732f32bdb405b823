"""Sets of subspaces: verification, bounds and seeds."""
