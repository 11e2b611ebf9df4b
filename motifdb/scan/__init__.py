"""The matrix scanner: arrays in, hits out.

1. Round each matrix to whole numbers, and find the score that its threshold allows (thresholds.py, cutoffs.py).
2. List the words of 8 bases of which every hit must hold one (filters.py, which has a worked example).
3. Index a chunk of sequence by its words, visit only the listed ones, and score what passes (scanner.py, kernels.py).

plan.py joins these steps for each kind of threshold, with the help of rescoring.py. hits.py holds the result.
"""
