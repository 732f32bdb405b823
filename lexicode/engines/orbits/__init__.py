"""From a group, and words held fixed, to a packing problem, and back."""
