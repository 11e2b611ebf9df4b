"""Variants, checked against a genome and put on it."""
