"""PRISM: over-represented words, relaxed into IUPAC patterns.

Carlson, Chakravarty, Khetani and Gross (2006), "Bounded search for de novo identification of degenerate cis-regulatory
elements", BMC Bioinformatics 7:254.

1. Score a pattern by Sig, from its count in the input and its frequency in the background (significance.py).
2. Find the words with the best Sig by a beam search over their lengths, the paper's BEAM (beam.py).
3. Relax each of the best words one base at a time, for as long as Sig rises by MIN_GAIN (climb.py).
4. Report the best pattern, mask its sites, and go on with those that are unlike it (finder.py, likeness.py).

| In the paper                                        | Here                                                      |
|-----------------------------------------------------|-----------------------------------------------------------|
| (1) and (2), the Poisson tail of a count            | `log_poisson_tail` in dna/tails.py, called by `Scorer.sig` |
| (3), a degenerate motif's count and expected count  | `Scorer.counts` and `Scorer.expected`                     |
| (4) and (6), Sig with its Bonferroni correction     | `Scorer.sig`                                              |
| (7), the number of motifs of the same degeneracy    | `_LOG2_CHOICES`, summed in `Scorer.sig`                   |
| (9), a step of the climb and its recurrence         | `_best_step` and `climb`                                  |
| (10), the overlap with known sites                  | `phi` in analysis/evaluate.py                             |

Equation (5) is a bound that justifies starting from the best words, and is not computed. Nor is (8), which scores
the added word alone, since (9) replaces it. Two things depart from the paper: (3) leaves out matches that overlap, and
the climb needs a gain of MIN_GAIN where the paper takes any.

Reading order: finder.py, significance.py, beam.py, climb.py, likeness.py.
"""

from motifdb.finders.prism.finder import Prism

__all__ = ["Prism"]
