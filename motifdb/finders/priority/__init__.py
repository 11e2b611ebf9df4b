"""PRIORITY (Narlikar, Gordân, Ohler and Hartemink 2006): a Gibbs sampler with an informative prior on positions."""
