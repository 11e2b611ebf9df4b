"""How well a motif predicts: whether it tells the input's sequences from the background's, where it was not fitted.

A sequence's score is its occupancy, the sum of the matrix's probabilities over its windows (scan/occupancy.py).

Reading order: trial.py, which tests any finder's motif; discriminative.py, which refits a matrix to do better in that
test; sites.py, which says what counts as a site; windows.py, which holds the few windows of each sequence that they
work with; slopes.py, the refit's inner loop; and controls.py.
"""
