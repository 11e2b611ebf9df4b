"""One module for each computing command. Each resolves names, calls a method, and stores the run."""
