"""A walk along a Markov chain, one base at a time."""

import numpy as np


def draw(model, lengths, rng, gc):
    joint = model.frequencies.reshape([4] * (model.order + 1))
    bases = list(np.unravel_index(rng.choice(joint.size, p=joint.ravel()), joint.shape)[:-1])
    for stretch, length in enumerate(lengths):
        for _ in range(length):
            weights = joint[tuple(bases[len(bases) - model.order :])]
            if gc is not None:
                weights = weights * [1 - gc[stretch], gc[stretch], gc[stretch], 1 - gc[stretch]] / model.composition
            bases.append(int(np.searchsorted(weights.cumsum() / weights.sum(), rng.random(), "right")))
    return bases[model.order :]
