"""Putting a file's variants on a genome as they stream by, with the genome's allele as the reference."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np

from motifdb.analysis.variants import Edit
from motifdb.catalog.contents.assembly import Assembly
from motifdb.catalog.contents.genes import sequence_aliases
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.intervals import Intervals
from motifdb.errors import UsageError, plural, some
from motifdb.formats.source import Source
from motifdb.formats.variants.readers import read_variants
from motifdb.formats.variants.records import Variant
from motifdb.ingest.genome.placement import Aliases
from motifdb.ingest.variants.fit import LEAST_CONVINCING, Fit, Tally, are_other_builds
from motifdb.ingest.variants.sequences import SequenceNames

CHECKED_AT_ONCE = 20_000

InContext = tuple[Variant, str, str]
"""A variant, the genome's bases before it, and those from its start onwards, in upper case."""

_REASONS = {
    Fit.BOTH: "that could be an insertion or a deletion, as the file does not show which allele is the reference",
    Fit.GAP: "where the genome has an N, and so does not show which allele is the reference",
    Fit.VAGUE: "with an N for the reference",
}


class VariantPlacer:
    """Refuses a file of another assembly, and keeps count of the variants that it leaves out of any other."""

    def __init__(
        self, snapshot: Snapshot, source: Source, genome: Run, aliases: Aliases, flank: int, within: Intervals | None
    ) -> None:
        """An indel's flanks are longer by its length. The intervals `within` are in order, and do not overlap."""
        self._source, self._genome, self._flank = source, genome, flank
        self._file, self._assembly = read_variants(source), Assembly.load(snapshot, genome)
        self.names = SequenceNames(sequence_aliases(snapshot, genome), aliases, self._file.chromosome_codes)
        self._tallies = defaultdict[str, Tally](Tally)
        self._homeless, self._left_out = Counter[str](), Counter[str]()
        self._other_builds: dict[str, str] = {}
        self._within = (
            None if within is None else [ends.tolist() for ends in within.laid_out(self._assembly.first_bytes)]
        )
        self.placed = self.swapped = self.outside = 0
        self._check_lengths()

    def batches(self, size: int) -> Iterator[tuple[list[Variant], list[Edit]]]:
        """The variants under the genome's names, and their alleles between flanks."""
        stream = filter(self._is_within, self._placed())
        while batch := list(islice(stream, size)):
            self.placed += len(batch)
            edits = [(before, each.ref, each.alt, onwards[len(each.ref) :]) for each, before, onwards in batch]
            yield [variant for variant, _, _ in batch], edits

    def _is_within(self, placed: InContext) -> bool:
        """Whether a base of the reference allele lies in the regions, if there are any."""
        if self._within is None:
            return True
        variant, (starts, stops) = placed[0], self._within
        start = int(self._assembly.first_bytes[self._assembly.index[variant.chrom]]) + variant.start
        is_inside = bisect_right(stops, start) < bisect_left(starts, start + len(variant.ref))
        self.outside += not is_inside
        return is_inside

    def notes(self) -> Iterator[str]:
        if (tally := self._total()).misfits:
            fault = "that the genome does not have" if tally.is_provisional else "with a wrong REF"
            yield f"Left out {plural(tally.misfits, 'allele')} {fault}: {some(tally.examples)}."
        if self._homeless:
            count = plural(self._homeless.total(), "allele")
            yield f"Left out {count} on sequences that the genome lacks: {some(self._homeless)}."
        if skipped := self._file.skipped:
            yield f"Left out {plural(skipped.total(), 'allele')} not given as bases at a position: {some(skipped)}."
        for reason, number in self._left_out.items():
            yield f"Left out {plural(number, 'allele')} {reason}."

    def _placed(self) -> Iterator[InContext]:
        """Some variants wait for the file's end, which shows the order of its alleles and its organelles' build."""
        waiting = []
        while batch := list(islice(self._file.variants, CHECKED_AT_ONCE)):
            for variant, before, onwards in self._in_context(batch):
                fit = self._tallies[variant.chrom].add(variant, onwards)
                if fit is Fit.GAP and before[-1:] == onwards[len(variant.ref) :][:1] == "N":
                    self._left_out["where the genome has only N, as in a gap or a masked repeat"] += 1
                elif fit is Fit.BOTH or variant.chrom in self.names.organelles:
                    waiting.append((variant, before, onwards, fit))
                elif oriented := self._oriented(variant, fit):
                    yield oriented, before, onwards
            tally = self._tallies.get(chrom := self.names.matched.get(batch[-1].chrom, ""), Tally())
            if tally.checked >= CHECKED_AT_ONCE and tally.is_plainly_foreign and chrom not in self.names.organelles:
                break  # The rest need not be scored, for the file will be refused.
        self._check_whole_file()
        order = self._total().usual_order(self._file.names_reference) or Fit.BOTH
        for variant, before, onwards, fit in waiting:
            if variant.chrom in self._other_builds:
                self._left_out[f"on {variant.chrom}, of which the file has another build"] += 1
            elif oriented := self._oriented(variant, order if fit is Fit.BOTH else fit):
                yield oriented, before, onwards

    def _in_context(self, batch: list[Variant]) -> Iterator[InContext]:
        chroms = Counter(variant.chrom for variant in batch)
        self.names.meet(chroms)
        assembly, names = self._assembly, self.names.matched
        self._homeless.update({chrom: count for chrom, count in chroms.items() if chrom not in names})
        if any(names.get(chrom) != chrom for chrom in chroms):
            batch = [Variant(each.name, names[each.chrom], *each[2:]) for each in batch if each.chrom in names]
        sequence = np.array([assembly.index[variant.chrom] for variant in batch], np.int64)
        start = np.array([variant.start for variant in batch], np.int64)
        sizes = np.array([(len(variant.ref), len(variant.alt)) for variant in batch], np.int64).reshape(-1, 2)
        flank = self._flank + np.ptp(sizes, axis=1)
        first, last = np.clip([start - flank, start + sizes.max(axis=1) + flank], 0, assembly.lengths[sequence])
        contexts = assembly.texts(Intervals(sequence, first, last, np.zeros(len(batch), np.bool_)))
        for variant, context, lead in zip(batch, map(str.upper, contexts), (start - first).tolist(), strict=True):
            yield variant, context[:lead], context[lead:]

    def _oriented(self, variant: Variant, fit: Fit) -> Variant | None:
        """The variant with the genome's allele as `ref`, if that is known. Against an N, VCF's REF is believed."""
        if fit is Fit.REF or (fit is Fit.GAP and not variant.is_provisional):
            return variant
        if fit is Fit.ALT:
            self.swapped += 1
            return variant._replace(ref=variant.alt, alt=variant.ref)
        if fit is not Fit.MISFIT:
            self._left_out[_REASONS[fit]] += 1
        return None

    def _total(self) -> Tally:
        return sum((tally for chrom, tally in self._tallies.items() if chrom not in self._other_builds), Tally())

    def _check_lengths(self) -> None:
        """Builds of one assembly may differ in their organelles."""
        self.names.meet(self._file.lengths)
        for theirs, ours in self.names.matched.items():
            length, stored = self._file.lengths[theirs], self._assembly.lengths[self._assembly.index[ours]]
            if length != stored:
                evidence = f"its {theirs} has {length:,} bases, and the genome's has {stored:,}"
                if ours not in self.names.organelles:
                    raise self._another_assembly(evidence)
                self._other_builds[ours] = evidence

    def _check_whole_file(self) -> None:
        if self._homeless.total() > sum(tally.fits.total() for tally in self._tallies.values()):
            raise self._source.error(
                f"most variants are on sequences that the genome '{self._genome.name}' lacks. The file has "
                f"{some(self._homeless, 3)}; the genome has {some(self._assembly.names, 3)}. Pair the names with "
                "--aliases FILE."
            )
        for chrom in self.names.organelles & self._tallies.keys():
            if self._tallies[chrom].is_foreign:
                self._other_builds.setdefault(chrom, self._tallies[chrom].evidence())
        if (tally := self._total()).is_foreign:
            raise self._another_assembly(tally.evidence())
        if 0 < tally.checked < LEAST_CONVINCING and are_other_builds(self._file.assembly or "", self._genome.name):
            raise self._another_assembly("the file says so, and so few variants could fit the genome by chance")
        for chrom, tally in self._tallies.items():
            if chrom not in self._other_builds and tally.is_plainly_foreign:
                raise self._another_assembly(f"on {chrom}, {tally.evidence()}")
        if self._tallies and self._tallies.keys() <= self._other_builds.keys():
            raise self._another_assembly(self._other_builds[min(self._tallies)])

    def _another_assembly(self, evidence: str) -> UsageError:
        theirs = f"the assembly '{self._file.assembly:.100}'" if self._file.assembly else "another assembly"
        return self._source.error(f"the variants seem to be for {theirs}, not for '{self._genome.name}': {evidence}")
