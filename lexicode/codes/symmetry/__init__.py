"""The full group of a code in PΓL(n,q), and maps from one code to another.

A *collineation* is a permutation of the points that a semilinear map gives. A code's collineations are the
automorphisms of a coloured graph, which joins each point to the words and the hyperplanes that contain it.
The hyperplanes are costly. So they are left out at first, and the answer stands if it has only collineations.
"""
