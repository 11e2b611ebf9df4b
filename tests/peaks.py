"""A small genome with stretches of unlike composition, and peaks on it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

WORD = "TGACGCAT"


class Peak(NamedTuple):
    chrom: str
    start: int
    stop: int
    summit: int


@dataclass(frozen=True)
class Peaks:
    """Sixty peaks of unequal widths, in no order, with summits off their centres. In 45, `word` lies on the summit.

    The genome takes turns among four kinds of stretch. Two in three peaks lie in those rich in GC and CpG, and the
    others in repeats.
    """

    chromosomes: dict
    rows: list
    word: str = WORD

    @classmethod
    def drawn(cls):
        rng, chromosomes, rows = np.random.default_rng(0), {}, []
        for chrom in ("chr1", "chr2"):
            stretches = []
            for number in range(120):
                gc = (0.6, 0.6, 0.35, 0.35)[number % 4]
                letters = "".join(rng.choice(list("ACGT"), 1000, p=np.array([1 - gc, gc, gc, 1 - gc]) / 2))
                letters = letters.replace("CG", "GC").replace("CG", "CA") if number % 4 == 1 else letters
                letters = letters.replace(WORD, "TGACCGAT").replace("ATGCGTCA", "ATCGGTCA")
                if number % 12 in (0, 4, 7):
                    summit = 1000 * number + 500
                    rows.append(
                        Peak(chrom, summit - int(rng.integers(60, 90)), summit + int(rng.integers(150, 400)), summit)
                    )
                    letters = letters[:496] + WORD + letters[504:] if len(rows) % 4 else letters
                stretches.append(letters.lower() if number % 4 == 3 else letters)
            chromosomes[chrom] = "".join(stretches)
        return cls(chromosomes, [rows[row] for row in rng.permutation(len(rows))])

    def narrow_peak(self):
        return "".join(
            f"{chrom}\t{start}\t{stop}\tp{i}\t1000\t.\t{i + 0.5}\t-1\t-1\t{summit - start}\n"
            for i, (chrom, start, stop, summit) in enumerate(self.rows)
        )

    def bed(self):
        return "".join(f"{chrom}\t{start}\t{stop}\n" for chrom, start, stop, _ in self.rows)

    def texts(self, reach=None):
        """The whole peaks, or what lies within reach of their summits."""
        return [
            self.chromosomes[chrom][slice(summit - reach, summit + reach + 1) if reach else slice(start, stop)]
            for chrom, start, stop, summit in self.rows
        ]


def fasta(texts):
    return "".join(f">s{i}\n{text}\n" for i, text in enumerate(texts))
