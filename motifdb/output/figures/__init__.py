"""Figures for a paper. Only the `of_` modules read a catalog; the others draw what they are given."""
