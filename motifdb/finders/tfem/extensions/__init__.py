"""What we add to the TFEM paper's model and search.

| Extension                             | Where                                                 | Under `--paper`    |
|---------------------------------------|-------------------------------------------------------|--------------------|
| Zero or one site per sequence (ZOOPS) | em_terms.py; marked in ../em.py and ../finder.py      | exactly one site   |
| Pseudocounts                          | em_terms.py                                           | none in EM         |
| Palindromes                           | em_terms.py; marked in ../regimes.py and              | none               |
|                                       | ../change_points.py                                   |                    |
| Two strands                           | marked in ../sequences.py and ../finder.py            | the given strand   |
| A fixed Markov background             | marked in ../sequences.py and ../em.py                | p_0, refitted      |
| Both shapes in one fit                | marked in ../change_points.py                         | one shape          |
| Screening of starts                   | starts.py                                             | the same           |
| Successive halving, over many widths  | halving.py                                            | `best_of_starts`   |
| A Bayes factor to compare fits by     | bayes_factor.py                                       | not used           |
| Masking of repeats                    | marked in ../finder.py                                | none               |
| Masking of sites, for further motifs  | marked in ../finder.py                                | the same           |

Reading order: em_terms.py, starts.py, bayes_factor.py, halving.py.
"""
