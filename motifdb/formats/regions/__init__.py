"""Tables of regions: BED, and what peak callers write."""
