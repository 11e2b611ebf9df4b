"""Bytes to records and back: `Source` decodes any input, `tables` splits rows, and each file format has a module."""
