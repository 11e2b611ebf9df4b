"""TFEM: expectation maximisation (EM), with a prior that favours motifs whose conserved columns lie in blocks.

Kechris, van Zwet, Bickel and Eisen (2004), "Detecting DNA regulatory motifs by incorporating positional trends in
information content", Genome Biology 5:R50. The steps are those of its Figure 6:

1. Put each of the W columns in regime 1 (one base dominates) or regime 2 (two do). The change points between the
   regimes' blocks are fixed by the user, or variable and estimated (change_points.py).
2. Choose starting matrices (extensions/starts.py).
3. E-step: find the posterior of a site at each position, and of each choice of change points (em.py).
4. M-step: fit each column to its expected counts, less lambda times its distance from its regime (regimes.py), and
   the background to the bases that are left (em.py).
5. Repeat 3 and 4 until they converge, and report the start that ends with the highest penalised likelihood (em.py).

Reading order: model.py, regimes.py, change_points.py and em.py for the method; sequences.py for how the input is laid
out; finder.py, which joins them to the options of options.py; then extensions/.

Everything in extensions/ is ours, and its __init__.py lists what we add. Where the paper's code has to serve an
extension too, a comment or paragraph there begins with "Extension". `--paper` turns off all but two of them: the
screening of starts, and the masking that leads to further motifs.

Formulas go by the number under which the paper's text cites them, and otherwise by section or figure.

| In the paper                                                  | Here                                            |
|---------------------------------------------------------------|-------------------------------------------------|
| "Basic model and algorithm": g, the uniform prior on a start  | `EncodedSequences._windows` in sequences.py     |
| "E-step": Pr(X_i given Y_ik = 1), a product of multinomials   | `_tabulate` and `_expect_sites` in em.py        |
| "E-step": the posterior of Y_ik, a site's start               | `_expect_sites` in em.py                        |
| "M-step": the background p_0                                  | `_update_background` in em.py                   |
| "M-step": the expected counts n_wj                            | `_count_bases` in em.py                         |
| (3), a column's update without a prior                        | `update_column` in regimes.py, at lambda = 0    |
| "Blocks": the regime types I_w, written as 1(3),2(11),1(3)    | `fixed_change_points` in change_points.py       |
| (4), (5) and (6), the prior f: L1, L2, and L1 in regime 2b    | `column_penalties` in regimes.py                |
| "Regime 1" and "Regime 2a": the targets delta                 | `column_penalties` in regimes.py                |
| (8) and (10), the L1 updates in regimes 1 and 2b (Figure 4)   | `update_column` in regimes.py                   |
| (12) and (13), the L2 updates in regimes 1 and 2a (Figure 4)  | `update_column` in regimes.py                   |
| "Model with change points": I_w from S and T, and the prior h | `variable_change_points` in change_points.py    |
| Its "Algorithm": the posterior of c_st                        | `change_point_posterior` in change_points.py    |
| Figure 5: d and e, a column's posteriors of regimes 1 and 2   | `_update_matrix` in em.py                       |
| (14) and (17), the L1 and L2 updates that use them (Figure 5) | `update_column` in regimes.py                   |
| Figures 4 and 5: the Lagrange multiplier gamma                | the Newton loop of `update_column`              |
| Figure 6: the loop, and the last posteriors of the starts     | `_iterate` and `window_odds` in em.py           |
| "Effect of the number of starting points": the best of many   | `best_of_starts` in em.py                       |

Not computed:

- The quadratic (Figure 4) and the cubic (Figure 5) that give gamma under L1. Their root is the gamma at which a column
  sums to 1, and the Newton loop that L2 needs finds that too.
- The constants of (4) to (6). They have no closed form, and the paper's EM does without them. Only our Bayes factor
  needs them, and extensions/bayes_factor.py takes them from a lattice.
- Regime 3, regime 2a under L1 and regime 2b under L2, for which the paper derives no update.
- Figure 6's random draw of a start from the prior. On real data the paper starts from the input's windows
  ("Starting points"), and extensions/starts.py is a quicker form of that.
- The fit of h's parameters ("Parameters for prior distributions"). `DIRICHLET` holds the published result.
- The information content of Figure 2, which motivates the regimes and is no part of the algorithm.
"""
