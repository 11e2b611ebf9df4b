"""Copies and microsatellites, by comparing every place with every earlier one."""

from motifdb.dna.alphabet import reverse_complement


def extension(ours, theirs):
    """The best score and length of an alignment from the start of both texts, and whether it never fell by 12."""
    score, best = 0, (0, 0)
    for length, (a, b) in enumerate(zip(ours, theirs, strict=False), 1):
        if "N" in (a, b) or score <= best[0] - 12:
            break
        score += 1 if a == b else -1.5
        best = (score, length) if score > best[0] else best
    return *best, score > best[0] - 12


def copied_bases(text, shortest, word=11):
    copied, mirror = [False] * len(text), reverse_complement(text)
    for place in range(len(text) - word + 1):
        for earlier in reversed(range(place)):
            for other, start in ((text, earlier), (mirror, len(text) - earlier - word)):
                seed = text[place : place + word]
                if copied[place] or "N" in seed or other[start : start + word] != seed:
                    continue
                ahead, after, ends = extension(text[place:], other[start:])
                behind, before, starts = extension(text[:place][::-1], other[:start][::-1])
                is_long = before + after >= shortest or (starts and ends)
                if ahead + behind >= 30 and is_long and (other is text or earlier + word + before <= place - before):
                    copied[place - before : place + after] = [True] * (before + after)
    return copied


def microsatellites(text, longest_period):
    simple = [False] * len(text)
    for period in range(1, longest_period + 1):
        for start in range(len(text) - period - 9):
            if text[start : start + 10] == text[start + period : start + period + 10]:
                simple[start : start + period + 10] = [True] * (period + 10)
    return simple
