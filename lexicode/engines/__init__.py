"""Searches that advance a batch at a time. They know no files, clocks, signals or printing."""
