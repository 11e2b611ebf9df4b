"""Words against a sample of real sequence, one word and one sequence at a time."""

from itertools import product

from scipy import stats

from motifdb.dna.alphabet import reverse_complement


def windows(text, k):
    return [word for start in range(len(text) - k + 1) if "N" not in (word := text[start : start + k])]


def dispersion(counts, lengths):
    rate = sum(counts) / sum(lengths)
    return sum((count - rate * length) ** 2 for count, length in zip(counts, lengths, strict=True)) / sum(counts)


def against_sequences(inputs, controls, k, strands, by_sequence=False):
    """For each word in the inputs: its count, the count expected, and the p-value."""
    texts, found = inputs + controls, {}
    ours, theirs = (sum(len(windows(text, k)) for text in side) for side in (inputs, controls))
    for word in map("".join, product("ACGT", repeat=k)):
        forms = {word, reverse_complement(word)} if strands == 2 else {word}
        counts = [sum(window in forms for window in windows(text, k)) for text in texts]
        own, others = sum(counts[: len(inputs)]), sum(counts[len(inputs) :])
        if own and word == min(forms):
            clumping = max(dispersion(counts, [len(text) for text in texts]), 1)
            share = len(inputs) / len(texts) if by_sequence else ours / (ours + theirs)
            pvalue = stats.beta.cdf(share, own / clumping, others / clumping + 1)
            found[word] = own, ours * max(others, 0.5) / theirs, pvalue
    return found
