"""Counts of reads by sample and peak: Cell Ranger's files, AnnData and tables."""
