"""Groups of semilinear maps of GF(q)^n: generators, order, and named families."""
