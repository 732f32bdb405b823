"""What the multilevel construction is made of.

- fillings: linear rank-metric codes in Ferrers diagrams, and the ways to make them.
- dimensions: the best of those ways for every diagram.
- skeletons: the search for identifying vectors that are far apart and have large fillings.

An identifying vector is an integer here, whose bit c is set if column c has a pivot.
"""
