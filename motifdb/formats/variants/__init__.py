"""Files of variants."""
