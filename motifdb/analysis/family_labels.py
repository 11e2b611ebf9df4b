"""Short names for families: `ETS`, `E-box (CAGCTG)`, `FOXH1`, `MSN2/4`."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from os.path import commonprefix

import numpy as np

from motifdb.analysis.factors import stem
from motifdb.analysis.structures import Binder, best_word
from motifdb.dna.alphabet import reverse_complement
from motifdb.dna.motif import Motif
from motifdb.formats.distinct import distinct_names
from motifdb.formats.motifs.jaspar_release import entries

KIND_SHARE = 0.4
"""A family is named for a kind of protein if it has this share of the matrices, and more than a stray one."""

LONGEST = 20
"""No further factor is added to a name that it would make longer than this."""

WORD = 6

_SYSTEMATIC = re.compile(r"(ZNF|ZFP|Y[A-P][LR]|CG|AT\dG|NCU)\d|.*\d{5}")
"""Such a name is that of a gene of which little is known."""

Member = tuple[Motif, Binder]


def family_labels(families: Sequence[Sequence[Member]]) -> list[str]:
    """A name for each family, no two alike. The families come largest first, each with its most typical member first.

    The family with the most matrices of a kind has its plain name, `ETS`. Others of that kind add their factors or
    their site, `E-box (CAGCTG)`, unless their factors' names say enough, as `FOXH1` does. The rest are named after
    their factors.
    """
    kinds = [_usual_kind(members) for members in families]
    main: dict[str, int] = {}
    for number in sorted(range(len(families)), key=lambda number: -kinds[number][1]):
        main.setdefault(kinds[number][0], number)
    names = {number: kind for kind, number in main.items() if kind}
    taken = {name.upper() for name in names.values()}
    for number, (members, (kind, _)) in enumerate(zip(families, kinds, strict=True)):
        if number not in names:
            name = _label(members, kind)
            if name.upper() in taken:
                name = f"{kind or name} ({_commonest_word(members)})"
            names[number] = name
            taken.add(name.upper())
    return distinct_names((names[number] for number in range(len(families))), " ")


def _usual_kind(members: Sequence[Member]) -> tuple[str, int]:
    """The kind of protein that a family is named for, and how many of its matrices are of that kind."""
    for kind, count in Counter(protein.kind for _, protein in members if protein.kind).most_common(1):
        if count >= max(KIND_SHARE * len(members), min(len(members), 2), 2 * ("::" in kind)):
            return kind, count
    return "", 0


def _label(members: Sequence[Member], kind: str) -> str:
    """The name of a family that is not the main one of a kind."""
    proteins = [protein for _, protein in members]
    if not kind or "::" in kind or len(members) == 1:
        return _leading_factors(proteins, LONGEST)[0]
    factors, named = _leading_factors(proteins, LONGEST - len(kind))
    if 2 * named <= len(members) > 4:
        return f"{kind} ({_commonest_word(members)})"
    if factors.upper().startswith(f"{kind.upper()}/"):
        return _leading_factors(proteins, 0)[0]
    return factors if factors.upper().startswith(kind.upper()) else f"{kind} ({factors})"


def _leading_factors(proteins: Sequence[Binder], room: int) -> tuple[str, int]:
    """Up to three of the best known factors or groups of paralogues, as one text, and how many matrices they have."""
    by_stem: dict[str, list[str]] = {}
    for protein in proteins:
        by_stem.setdefault("::".join(map(stem, protein.factors)), []).append("::".join(protein.factors))
    first, *others = sorted(by_stem.values(), key=lambda names: (-sum(map(_renown, names)), not names[0].isupper()))
    chosen = [first]
    for names in others[:2]:
        is_wanted = any(map(_renown, names)) or len(proteins) <= 3 or not any(map(_renown, first))
        if is_wanted and 3 * len(names) >= len(first) and len("/".join(map(_as_one, [*chosen, names]))) <= room:
            chosen.append(names)
    text = "/".join(map(_as_one, chosen)) if len(chosen) > 1 else _as_one(first, numbered=3)
    return text, sum(map(len, chosen))


def _as_one(paralogues: Sequence[str], numbered: int = 0) -> str:
    """What their names have in common, `OTX`. Up to `numbered` of them are all given, `OTX1/2`."""
    names = sorted({name.upper() for name in paralogues}, key=lambda name: (len(name), name))
    if (common := commonprefix(names)) in names:  # noqa: RUF071
        return min(name for name in paralogues if name.upper() == common)
    root = common.rstrip("0123456789")
    numbers = [name.removeprefix(root) for name in names]
    return root + "/".join(numbers) if len(names) <= numbered and all(map(str.isdigit, numbers)) else root.rstrip("-_:")


def _renown(name: str) -> int:
    """The better studied a factor is, the more often JASPAR has revised its matrix."""
    return 0 if _SYSTEMATIC.match(name.upper()) or "::" in name else _versions()[name.upper()] or 1


@cache
def _versions() -> Counter[str]:
    return Counter(entry.name.upper() for entry in entries())


def _commonest_word(members: Sequence[Member]) -> str:
    """The six bases that the members are surest of, on the strand that has more A and G."""
    sureness: dict[str, float] = {}
    for motif, _ in members:
        letters, shares = best_word(motif), motif.probabilities.max(axis=1)
        words = (letters[start : start + WORD] for start in range(max(len(letters) - WORD, 0) + 1))
        own = {
            max(sorted([word, reverse_complement(word)]), key=lambda word: word.count("A") + word.count("G")): start
            for start, word in enumerate(words)
        }
        for word, start in own.items():
            sureness[word] = sureness.get(word, 0) + float(np.prod(shares[start : start + WORD]))
    return max(sureness, key=sureness.__getitem__)
