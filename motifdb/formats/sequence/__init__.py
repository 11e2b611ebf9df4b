"""Files of sequence, and of the words counted in it."""
