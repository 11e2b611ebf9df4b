"""Region sets, given as coordinates, genes or sequence."""
