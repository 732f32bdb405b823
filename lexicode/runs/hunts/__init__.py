"""Carrying out a *hunt*, which is a run of `find` or `improve`."""
