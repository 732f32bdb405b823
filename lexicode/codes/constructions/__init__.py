"""Codes that are written down, not searched for, and their sizes."""
