"""Known binding sites, and their places on a genome."""
