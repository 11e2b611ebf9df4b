"""Collections of motifs, and the arguments that stand for them."""
