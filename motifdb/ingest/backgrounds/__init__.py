"""What may be named as a background."""
