"""The matrix scanner: arrays in, hits out.

1. Round each matrix to whole numbers, and find the score that its threshold allows (thresholds.py, cutoffs.py).
2. Find the windows that may pass, in whichever of two ways is quicker for the motif (scanner.py chooses):
   - List the words of 8 bases of which every hit must hold one (filters.py, which has a worked example, and
     seeds.py). Then sort the sequence by its words, and try each word only for the motifs that list it (word_index.py).
   - Try every window with vector instructions, on rounded scores (sweep.py).
3. Score those windows exactly (kernels.py).

plan.py joins these steps for each kind of threshold, with the help of rescoring.py. hits.py holds the result.
"""
