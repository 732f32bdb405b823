"""Run files, and the formats in which codes are exchanged."""
