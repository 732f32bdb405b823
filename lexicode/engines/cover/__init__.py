"""The cover engine: one bit for each t-subspace, and a sieve that reads many at once."""
