"""The finder: mask repeats, search, and report distinct motifs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from motifdb.dna.alphabet import reverse_complement, to_bits
from motifdb.dna.background import Background
from motifdb.dna.motif import Motif, count_sites
from motifdb.dna.repeats import mask_copies, mask_internal_repeats, mask_windows
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.finding import Finding
from motifdb.finders.options import FinderOptions
from motifdb.finders.prism.beam import beam
from motifdb.finders.prism.climb import climb
from motifdb.finders.prism.likeness import alike, conventional_strand
from motifdb.finders.prism.significance import MAX_WIDTH, Candidate, Chance, Scorer, best_first, chance_in
from motifdb.finders.protocol import Finder

SEEDS = 50
"""How many of BEAM's words are climbed from, as in the paper."""

REPEAT_LENGTH = 20
"""A stretch this long that recurs within one sequence is a repeat: by chance, that takes about a million bases."""

COPY_LENGTH = MAX_WIDTH + 1
"""A stretch that two sequences share is common descent, not a motif, once it is wider than any motif."""

COPIES_COUNTED = 2
"""A pair of paralogues or of divergent genes counts in full, as in the paper. A larger family counts as a pair."""


@dataclass(frozen=True)
class Prism(FinderOptions, Finder):
    """PRISM has no options and draws no random numbers. It runs on one thread."""

    def find(
        self, sequences: SequenceSet, background: Background, *, motifs: int, seed: int, threads: int
    ) -> list[Finding]:
        """Up to `motifs` distinct motifs with a positive Sig, best first."""
        findings = _distinct_findings(sequences, chance_in(background, sequences), searches=motifs)
        return sorted(islice(findings, motifs), key=lambda finding: -(finding.motif.score or 0))


def _distinct_findings(sequences: SequenceSet, chance: Chance, searches: int) -> Iterator[Finding]:
    """Take the best candidate and mask its sites, again and again. Search what is left when the candidates run out."""
    codes = mask_copies(mask_internal_repeats(sequences, REPEAT_LENGTH), COPY_LENGTH, keep=COPIES_COUNTED)
    scorer = Scorer(codes, chance)
    reported: list[str] = []
    for _ in range(searches):
        candidates = _search(scorer, chance)
        if not candidates:
            return
        while candidates := _still_standing(candidates, scorer):
            finding = _describe(min(map(scorer.rescore, candidates), key=best_first), scorer, sequences)
            pattern = finding.motif.consensus
            if not any(alike(pattern, other) for other in reported):
                reported.append(pattern)
                yield finding
            starts = sequences.offsets[finding.sequence] + finding.start
            scorer = Scorer(mask_windows(scorer.codes, starts, len(pattern)), chance)


def _search(scorer: Scorer, chance: Chance) -> list[Candidate]:
    """Climb from BEAM's best words. BEAM sees a copied stretch once, so that no seed owes its rank to copying."""
    without_copies = Scorer(mask_copies(scorer.codes, COPY_LENGTH, keep=1), chance)
    words = [word for strands in (1, 2) for word in beam(without_copies, strands)]
    return [summit for summit in climb(scorer, sorted(words, key=best_first)[:SEEDS]) if summit.sig > 0]


def _still_standing(candidates: list[Candidate], scorer: Scorer) -> list[Candidate]:
    """Those that keep over half their Sig. The others were describing the sites that have since been masked."""
    return [candidate for candidate in candidates if scorer.rescore(candidate).sig > candidate.sig / 2]


def _describe(candidate: Candidate, scorer: Scorer, sequences: SequenceSet) -> Finding:
    """The candidate's sites, and the matrix of their bases."""
    if candidate.strands == 2 and conventional_strand(candidate.pattern) != candidate.pattern:
        candidate = replace(
            candidate, pattern=reverse_complement(candidate.pattern), seed=reverse_complement(candidate.seed)
        )
    pattern = to_bits(candidate.pattern)
    _, starts = scorer.sites(pattern[None], candidate.strands)
    sites = scorer.codes[starts[:, None] + np.arange(len(pattern))]
    reverse = (pattern >> sites & 1 == 0).any(axis=1)
    details = {
        "strands": candidate.strands,
        "count": len(sites),
        "expected": float(scorer.expected(pattern[None], candidate.strands)[0]),
        "seed_word": candidate.seed,
    }
    counts = count_sites(scorer.codes, starts, len(pattern), reverse)
    motif = Motif(counts, candidate.pattern, pattern=candidate.pattern, score=candidate.sig, details=details)
    return Finding(motif, *sequences.locate(starts), reverse)
