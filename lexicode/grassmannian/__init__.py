"""Subspaces: their representations and the three orders."""
