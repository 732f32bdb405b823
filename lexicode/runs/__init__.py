"""Runs: their settings, the loop that drives an engine, sweeps and plots."""
