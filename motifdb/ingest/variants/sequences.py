"""Which of a genome's sequences a file of variants means by each of its names."""

from collections.abc import Iterable, Mapping

from motifdb.formats.chromosome_names import Labels, is_organelle, match_chromosomes, plain_name


class SequenceNames:
    """`matched` gives the genome's name for each of the file's, and grows as the file is read."""

    def __init__(self, known: Labels, aliases: Labels, codes: Mapping[str, str]) -> None:
        self._known, self._aliases = known, aliases
        self._seen: dict[str, None] = {}
        self.matched: dict[str, str] = {}
        self.organelles: set[str] = set()
        coded = match_chromosomes({"23", *codes.values()}, known, aliases)
        has_codes = "X" in coded and "23" not in coded  # Cattle have a chromosome 23 as well as an X.
        self._coded = {code: coded[meant] for code, meant in codes.items() if has_codes and meant in coded}

    def meet(self, chroms: Iterable[str]) -> None:
        """All the names so far are matched together, since one can show how another is meant."""
        if not (new := dict.fromkeys(chrom for chrom in chroms if chrom not in self._seen)):
            return
        self._seen |= new
        found = match_chromosomes(self._seen, self._known, self._aliases)
        for theirs in (chrom for chrom in self._seen if chrom not in self.matched):
            if ours := found.get(theirs) or self._coded.get(plain_name(theirs) or theirs):
                self.matched[theirs] = ours
                if any(map(is_organelle, [theirs, ours, *self._known[ours]])):
                    self.organelles.add(ours)
