"""Names that must differ, as ids and the headings of a matrix do."""

from collections import Counter
from collections.abc import Iterable


def distinct_names(names: Iterable[str], mark: str = "_") -> list[str]:
    """Number the repeats, `X`, `X_2`, `X_3`, and pass over a number that another name has already."""
    names = list(names)
    taken, copies = set(names), dict[str, int]()
    repeated = {name for name, count in Counter(names).items() if count > 1} if len(taken) < len(names) else set()
    for row, name in [(row, name) for row, name in enumerate(names) if name in repeated]:
        copies[name] = copies.get(name, 0) + 1
        if copies[name] > 1:
            while f"{name}{mark}{copies[name]}" in taken:
                copies[name] += 1
            names[row] = f"{name}{mark}{copies[name]}"
    return names
