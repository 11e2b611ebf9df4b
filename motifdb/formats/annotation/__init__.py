"""Files of gene annotation."""
