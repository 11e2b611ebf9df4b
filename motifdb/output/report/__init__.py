"""Sequence logos, and the HTML report."""
