"""A genome: its sequence, its genes and their promoters."""
