"""Files that give a value for each position."""
