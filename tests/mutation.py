"""Seeded damage to files, to show that a reader gives valid records or a usage error and nothing else."""

import random
import re

from motifdb.errors import UsageError
from motifdb.formats.source import Source

TOKENS = [
    *(bytes([byte]) for byte in b'\0\t\n\r "#%,-./0:;<=>[]\xa0\xff'),
    *(b"", b"-1", b"1e999", b"nan", b"inf", b"//", b"9" * 25, b"9" * 5000, "\N{SUPERSCRIPT TWO}".encode()),
]


def mutate(content, rng):
    """One fault: a cut, a changed or added byte, a replaced word, or a line lost, repeated or moved."""
    place = rng.randrange(len(content) + 1)
    lines = content.splitlines(keepends=True) or [b""]
    line = rng.randrange(len(lines))
    match rng.randrange(8):
        case 0:
            return content[:place]
        case 1:
            return content[:place] + rng.randbytes(1) + content[place + 1 :]
        case 2:
            return content[:place] + rng.choice(TOKENS) + content[place:]
        case 3:
            return content[:place] + content[place + rng.randint(1, 20) :]
        case 4:
            start, stop = rng.choice([word.span() for word in re.finditer(rb"[\w.]+", content)] or [(0, 0)])
            return content[:start] + rng.choice(TOKENS) + content[stop:]
        case 5:
            del lines[line]
        case 6:
            lines.insert(line, rng.choice(lines))
        case _:
            lines.insert(rng.randrange(len(lines)), lines.pop(line))
    return b"".join(lines)


def read_mutants(content, read, folder, count=300, seed=0):
    """What `read(source)` returns for each damaged copy of `content` that it accepts, for the caller to check.

    Every refusal must be one short line that names the file. After a failure, the copy at fault is left in `folder`.
    """
    rng = random.Random(seed)
    path = folder / "mutant"
    results = []
    for _ in range(count):
        mutant = content.encode() if isinstance(content, str) else content
        for _ in range(rng.randint(1, 3)):
            mutant = mutate(mutant, rng)
        path.write_bytes(mutant)
        try:
            results.append(read(Source(path)))
        except UsageError as refusal:
            message = str(refusal)
            assert message.startswith(str(path)), message
            assert "\n" not in message and len(message) < len(str(path)) + 500, message
    assert results, "every copy was refused, so nothing was checked"
    return results
