"""Weighted set packing. Nothing here knows of subspaces."""
