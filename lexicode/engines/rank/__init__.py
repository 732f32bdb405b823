"""The rank engine: each candidate is compared with the codewords."""
