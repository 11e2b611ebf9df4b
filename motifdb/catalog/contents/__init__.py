"""What runs hold. Each module stores and loads one kind of thing, such as genes, motifs or hits."""
