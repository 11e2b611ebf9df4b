"""The default finder: candidates from several searches, refined and ranked by one measure of evidence.

The method is this project's own, so it has no paper. Its formulas stand in `finders/evidence/__init__.py`.

1. Mask stretches that are alike by descent, such as paralogous promoters and microsatellites (evidence/copies.py).
2. Count words and spaced dyads, and take the most over-represented as seeds (seeds.py).
3. Add the motifs of PRISM, PRIORITY and TFEM, run on small budgets (`Candidates.searched` in candidates.py).
4. Refine each candidate by EM, with its width free to change, and also as a palindrome (evidence/em.py).
5. Report the candidate with the best score, mask its sites, refit the others, and repeat (finder.py).

Reading order: finder.py, candidates.py, seeds.py, and then the package `evidence`.
"""
