"""Motif files: one module for each format, with its reader beside its writer."""
