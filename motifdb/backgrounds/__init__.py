"""What a fair comparison needs: sequences that each count once, and what ordinary DNA holds beyond any model."""
