"""The default finder: candidates refined under one measure of evidence, and ranked by what they predict.

The method is this project's own, so it has no paper. Its formulas stand in `finders/evidence/__init__.py`, ranking.py
and `finders/prediction/discriminative.py`.

1. Mask stretches that are alike by descent, such as paralogous promoters and microsatellites (backgrounds/copies.py).
2. Count words and spaced dyads, and take the most over-represented as seeds (seeds.py). In a small input, add TFEM's
   motifs (candidates.py).
3. Refine each candidate by EM, with its width free to change, and also as a palindrome (evidence/em.py).
4. Take the candidate with the best score, mask its sites, refit the others, and repeat (finder.py).
5. Try each motif on held-out sequences against the background (prediction/trial.py), and rank them (ranking.py).
6. If none is significant, search more widely, and rank all the fits. Keep each motif's best version (findings.py).
7. Refit the first motif's matrix to tell input from background (prediction/discriminative.py).

Reading order: finder.py, candidates.py, seeds.py, ranking.py, findings.py, and then the packages `evidence` and
`prediction`.
"""
