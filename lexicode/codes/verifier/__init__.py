"""The independent verifier. It sees only matrices and the field tables, and has kernels of its own."""
