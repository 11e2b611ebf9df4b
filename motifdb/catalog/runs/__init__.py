"""Runs, the unit of change: their kinds and names, and how they are stored, superseded and removed."""
