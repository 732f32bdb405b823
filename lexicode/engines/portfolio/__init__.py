"""Which problem to work on next, and for how long."""
