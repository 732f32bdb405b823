"""A packing problem as an integer programme: for HiGHS, and as a file for any other solver."""
