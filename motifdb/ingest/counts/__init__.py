"""Checking a matrix of counts: its peaks against a genome, and its samples against their groups."""
