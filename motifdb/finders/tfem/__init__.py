"""TFEM (Kechris, van Zwet, Bickel and Eisen 2004): EM with a penalty that favours blocks of conserved columns."""
