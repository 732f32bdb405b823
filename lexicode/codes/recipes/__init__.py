"""Codes that are described and not listed. A *recipe* is a tree of constructions over listed codes.

- node: what every kind of node does. numbering and spaces: the sets that a node's words are put together
  from.
- listed, everything, dual, linkage, union, multilevel, inserted (with families), planes, expurgated and
  spread_linkage: the kinds of node.
- best: the choice of the best tree. repeated: the best of linkage alone.

Throughout, δ = d/2.
"""
