"""Tables, however they were saved, and the genes and values in their columns."""
