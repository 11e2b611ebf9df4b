"""The evidence for a motif: the score that ranks the default finder's candidates and gives every finder E-values.

    score = log likelihood ratio - weight x complexity - what the background alone would give     (scorer.py)

The model is the mixture of Bailey and Elkan's MEME, with up to three sites in a sequence. For a sequence X,

    ratio(X) = sum over k of share[k] x mean over ways to place k sites of prod(odds of each site)     (sites.py)
    odds(window) = P(window | matrix) / P(window | null model)                                  (null_model.py)

and the log likelihood ratio is the sum of log ratio(X) over the sequences. Complexity is the Occam penalty: how much
less probable the sites' bases are under the prior on matrices than under the fitted matrix (em.py, column_prior.py).
Its weight is 0.7 for many sequences, and rises to 1 for a few.

Reading order: scorer.py, em.py, sites.py, screen.py, null_model.py, background.py and column_prior.py.
"""
