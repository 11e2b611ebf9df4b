"""Names that must differ, as ids and the headings of a matrix do."""

from collections import Counter
from collections.abc import Iterable


def distinct_names(names: Iterable[str], mark: str = "_") -> list[str]:
    """Number the repeats, `X`, `X_2`, `X_3`, and pass over a number that another name has already."""
    names = list(names)
    taken, copies = Counter(names), Counter[str]()
    for row, name in [(row, name) for row, name in enumerate(names) if taken[name] > 1]:
        copies[name] += 1
        if copies[name] > 1:
            while f"{name}{mark}{copies[name]}" in taken:
                copies[name] += 1
            names[row] = f"{name}{mark}{copies[name]}"
    return names
