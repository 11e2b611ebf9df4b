"""One job for each kind of input, and turning a user's argument into a stored run."""
