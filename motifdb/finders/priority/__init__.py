"""PRIORITY: a Gibbs sampler with a prior on where sites lie, learned from the structural classes of factors.

Narlikar, Gordân, Ohler and Hartemink (2006), "Informative priors based on transcription factor structural class improve
de novo motif discovery". Sections and equations are cited by that paper's numbers.

1. For each structural class, fit a classifier that tells its sites from background (training.py). Three come fitted.
2. Run the classifiers over every window of the input (classifiers.py), and pull their outputs towards 1/2 (priors.py).
3. Turn those into each sequence's prior on where its site lies, if it has one (model.py).
4. Visit the sequences in turn, drawing a site and then a class given those of all the others (sampler.py).
5. Score the state after each pass, and keep the best one of several restarts (search.py).
6. Report its motif, with the class that most sequences are in (finder.py).

Reading order: model.py, sampler.py, search.py and finder.py for the search, then priors.py, classifiers.py and
training.py for the prior. options.py lists the settings, and docs/reference/finders.md is the manual's page.

| In the paper                                          | Here                                                     |
|-------------------------------------------------------|----------------------------------------------------------|
| (2) and (3), the prior on no site and on a site       | `site_prior` in model.py                                 |
| (4), the objective                                    | `RestartPlan.best_motif` in search.py seeks its maximum  |
| (5), the draw of sites, for one Z_i                   | `weigh_sites` in sampler.py, with phi from `fill_tables` |
| (6), the draw of classes, for one c_i                 | `_draw_class` in sampler.py                              |
| (7), the score, but with phi and gamma integrated out | `log_score` in model.py                                  |
| Section 2.1.1, the likelihood of a sequence           | Only as a ratio: `fill_tables` over `background_chances` |
| Section 2.2, the 1,387 features                       | `site_features` in classifiers.py                        |
| Section 2.2, fitting and cross-validation             | `train` in training.py                                   |
| Section 2.2, a classifier's output                    | `Classifiers.probabilities` in classifiers.py            |
| Section 2.2, C from that output                       | `ClassPrior.odds` and `_diluted_odds` in priors.py       |
| Section 3.2, the single-class version                 | `Priority._classes` in finder.py                         |

Equation (1) is the objective before there are classes. Equation (4) replaces it, so it is not computed. Nor are (5) and
(6) as they stand: they range over the whole of Z and of c, and the sampler draws one entry given the rest. It uses the
two unnumbered formulas that section 2.3 derives from them, J[Z_i = j] and J[c_i].

| Symbol  | Meaning                                       | Here                                               |
|---------|-----------------------------------------------|----------------------------------------------------|
| X_i     | Sequence i of n                               | `codes[offsets[i] : offsets[i + 1] - 1]`           |
| W       | The motif's width                             | `width`                                            |
| Z_i     | Where the site of sequence i starts           | `state[START, i]`, with `state[REVERSE, i]`        |
| Z_i = 0 | Sequence i has no site                        | `state[START, i]` is the separator after it        |
| c_i     | The class of sequence i                       | `state[CLASS, i]`                                  |
| k = 0   | The class that has no classifier              | `OTHER_CLASS`, which comes last                    |
| phi     | The motif's base probabilities, or PSSM       | `pssm`, from `base_counts`                         |
| phi_0   | The background                                | `model`, a `MarkovModel`                           |
| gamma   | The classes' probabilities                    | `class_counts`, which are in proportion to it      |
| C_ijk   | The chance that a window is a site of class k | `odds[k, offsets[i] + j]` is C / (1 - C), j from 0 |
| d       | How far C stays from 0 and 1                  | `dilution`                                         |

These parts are ours, and not in the paper:

- Word starts: chains begin at over-represented words (`word_sites` in search.py).
- Phase shifts: a Metropolis step moves all the sites at once (`_propose_shift` in sampler.py).
- Refinement by EM, whose score replaces (7) in choosing and ranking motifs (`refined` in search.py).
- The discriminative prior, and priors from the user's own files (priors.py, user_priors.py).
- A range of widths, several motifs from one input, and the masking of repeats (finder.py).
- The p-value's formula (`pvalue` in finder.py). Section 4 suggests random sets, for the single-class version only.

The classifiers also differ from the paper's in their training sites and in details that classifiers.py and training.py
give. `--start-from random --no-refine` comes closest to the published search. It keeps the phase shifts and masking.
"""
