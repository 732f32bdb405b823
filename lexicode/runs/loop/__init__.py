"""The machinery of every run: the one loop, its progress, checkpoints and signals, and the last check."""
