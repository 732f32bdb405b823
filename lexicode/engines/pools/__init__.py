"""The packing problems of no group, whose sets are single words."""
