"""What every command calls significant."""

SIGNIFICANT = 0.05
"""A result is significant if its E-value or its q-value is below this."""

SMALLEST_EVALUE = 1e-300
"""Smaller E-values and p-values are raised to this, so that none is shown as 0."""
