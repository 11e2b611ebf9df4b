"""Names that must differ, as ids and the headings of a matrix do."""

from collections import Counter
from collections.abc import Iterable, Sequence


def distinct_names(names: Iterable[str], mark: str = "_") -> list[str]:
    """Number the repeats, `X`, `X_2`, `X_3`, and pass over a number that another name has already."""
    names = list(names)
    copies = dict.fromkeys(names, 0)
    for row, name in enumerate(names if len(copies) < len(names) else ()):
        copies[name] += 1
        if copies[name] > 1:
            while f"{name}{mark}{copies[name]}" in copies:
                copies[name] += 1
            names[row] = f"{name}{mark}{copies[name]}"
    return names


def motif_labels(names: Sequence[str], accessions: Sequence[str], *taken: str) -> list[str]:
    """Headings for motifs. Those that share a name are told apart by their accessions."""
    shared = Counter(names)
    labels = (
        name if shared[name] == 1 or name == accession else f"{name}_{accession}"
        for name, accession in zip(names, accessions, strict=True)
    )
    return distinct_names([*taken, *labels], ".")[len(taken) :]
