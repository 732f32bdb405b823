"""Finite fields, row reduction, subspace distance and counting."""
