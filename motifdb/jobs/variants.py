"""The sites that variants break or make, as a run: check each variant against the genome, score it, and store it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from motifdb.analysis.variants import Alleles, VariantScorer
from motifdb.catalog.contents.assembly import Assembly
from motifdb.catalog.contents.genes import sequence_aliases
from motifdb.catalog.contents.regions import store_spellings
from motifdb.catalog.contents.variants import writing_effects
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import File
from motifdb.catalog.runs.record import Run
from motifdb.declarations.scans import VariantsOptions
from motifdb.dna.intervals import Intervals
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError, plural, some
from motifdb.formats.chromosome_names import match_chromosomes
from motifdb.formats.source import Source
from motifdb.formats.variants.vcf import Variant, read_header, read_variants
from motifdb.ingest.backgrounds.arguments import resolve_background
from motifdb.ingest.backgrounds.composition import background_composition, default_background, describe_background
from motifdb.ingest.genome.placement import Aliases, load_aliases
from motifdb.ingest.genome.sequence import resolve_genome
from motifdb.ingest.motifs.arguments import ChosenMotifs, MotifInput
from motifdb.jobs.scan import shortfalls
from motifdb.scan.thresholds import DEFAULT_PVALUE

BATCH = 20_000
"""The alleles that are scored at a time. A loose threshold keeps most pairs, so that fewer fit in memory."""

MOST_PAIRS = 2_000_000

MISMATCHED_SHARE = 0.2
"""On another assembly, three REF alleles in four differ from the genome. Over this share, the file is refused."""


def variants(change: Change, file: File, motifs: Sequence[MotifInput], options: VariantsOptions) -> Run:
    pvalue, background = options.pvalue, options.background
    source, placed_on, other_names = Source(file), resolve_genome(change, options.genome), load_aliases(options.aliases)
    chosen = ChosenMotifs.given(change, motifs)
    against = (
        default_background(change, placed_on)
        if background is None
        else resolve_background(change, background, placed_on)
    )

    def work(draft: Draft) -> None:
        loaded, placer = chosen.load(change), _Placer(change, source, placed_on, other_names or {})
        scorer = VariantScorer(loaded, composition := background_composition(change, against), pvalue)
        sites = Counter[int]()
        touched = 0
        size = int(min(BATCH, MOST_PAIRS / (len(loaded) * min(100 * (pvalue or DEFAULT_PVALUE), 1)) + 1))
        with writing_effects(draft, chosen.ids) as append, Source.watched([source]):
            for batch, alleles in placer.batches(size, scorer.flank):
                append(batch, effects := scorer.effects(alleles))
                sites.update(dict(enumerate(np.bincount(effects.is_site @ [1, 2], minlength=4).tolist())))
                touched += len(np.unique(effects.variant))
        store_spellings(draft, placer.names)
        draft.notes += [*placer.notes(), *shortfalls(loaded, scorer.reachable, pvalue)]
        draft.summary = (
            f"{touched:,} of {plural(placer.placed, 'allele')} touch sites of {plural(len(loaded), 'motif')} on "
            f"{placed_on.name}: {sites[1]:,} broken, {sites[2]:,} made and {sites[3]:,} kept, "
            f"p <= {pvalue or DEFAULT_PVALUE:g}; {describe_background(against, composition)}"
        )
        if single := [motif.name for motif in loaded if motif.one_strand]:
            draft.summary += f"; {some(single)} on the plus strand only"

    return change.run(
        "variants",
        work,
        name=options.name,
        default_name=source.stem,
        parameters={"motifs": chosen.names, "pvalue": pvalue, "background": against.name if against else "uniform"},
        inputs=[source],
        content=[chosen.places, other_names],
        genome=placed_on,
        needs=[*chosen.runs, *filter(None, [against])],
    )


class _Placer:
    """Puts a file's variants on a genome as they stream by, and keeps count of those that do not fit it."""

    def __init__(self, change: Change, source: Source, genome: Run, aliases: Aliases) -> None:
        self._source, self._genome, self._aliases = source, genome, aliases
        self._assembly, self._known = Assembly.load(change, genome), sequence_aliases(change, genome)
        self._header, self._seen = read_header(source), dict[str, None]()
        self._unspelt, self._homeless, self._mismatches = Counter[str](), Counter[str](), 0
        self._examples: list[str] = []
        self.placed, self.names = 0, dict[str, str]()
        self._match(self._header.lengths)
        for chrom, length in self._header.lengths.items():
            ours = self.names.get(chrom)
            is_nuclear = length > 200_000 or len(self.names) == 1  # Builds of one assembly differ in the mitochondrion.
            if ours and is_nuclear and (stored := self._assembly.lengths[self._assembly.index[ours]]) != length:
                raise self._another_assembly(f"its {chrom} has {length:,} bases, and the genome's has {stored:,}")

    def _match(self, chroms: Iterable[str]) -> None:
        if new := dict.fromkeys(chrom for chrom in chroms if chrom not in self._seen):
            self._seen |= new
            self.names = match_chromosomes(self._seen, self._known, self._aliases) | self.names

    def _another_assembly(self, evidence: str) -> UsageError:
        theirs = f"the assembly '{self._header.assembly}'" if self._header.assembly else "another assembly"
        return self._source.error(f"the variants seem to be for {theirs}, not for '{self._genome.name}': {evidence}")

    def batches(self, size: int, flank: int) -> Iterator[tuple[list[Variant], Alleles]]:
        stream = read_variants(self._source, self._unspelt)
        while batch := list(islice(stream, size)):
            self._match(variant.chrom for variant in batch)
            self._homeless.update(variant.chrom for variant in batch if variant.chrom not in self.names)
            placed = self._with_flanks([variant for variant in batch if variant.chrom in self.names], flank)
            if self._mismatches > max(MISMATCHED_SHARE * (self.placed + self._mismatches), min(self.placed, 1)):
                counts = f"{self._mismatches:,} of the first {self.placed + self._mismatches:,} REF alleles"
                raise self._another_assembly(f"{counts} differ from the genome, such as {some(self._examples, 2)}")
            if placed[0]:
                yield placed
        if self._homeless.total() > self.placed:
            raise self._source.error(
                f"most variants are on sequences that the genome '{self._genome.name}' lacks. The file has "
                f"{some(self._homeless, 3)}; the genome has {some(self._assembly.names, 3)}. Pair the names with "
                "--aliases FILE."
            )
        if not self.placed and not self._source.head.startswith("##fileformat=VCF"):
            raise self._source.unexpected("variants as VCF")

    def _with_flanks(self, batch: list[Variant], flank: int) -> tuple[list[Variant], Alleles]:
        """The variants whose REF is the genome's, and their alleles. Where the genome has an N, REF is believed."""
        assembly = self._assembly
        sequence = np.array([assembly.index[self.names[variant.chrom]] for variant in batch], np.int64)
        start = np.array([variant.start for variant in batch], np.int64)
        stop = start + np.array([len(variant.ref) for variant in batch], np.int64)
        first, last = (np.clip(edge, 0, assembly.lengths[sequence]) for edge in (start - flank, stop + flank))
        contexts = assembly.texts(Intervals(sequence, first, last, np.zeros(len(batch), np.bool_)))
        kept, texts, spans = list[Variant](), list[str](), list[tuple[int, int]]()
        for variant, context, lead in zip(batch, contexts, (start - first).tolist(), strict=True):
            before = context[:lead]
            found = context[lead : lead + len(variant.ref)].upper()
            after = context[lead + len(variant.ref) :]
            if found != variant.ref and not _agree(found, variant.ref):
                self._mismatches += 1
                if len(self._examples) < 3:
                    self._examples.append(f"line {variant.line} ({variant.ref[:9]}, for {found[:9] or 'no base'})")
                continue
            kept.append(variant._replace(chrom=self.names[variant.chrom]))
            texts += before + variant.ref + after, before + variant.alt + after
            spans += (lead, lead + len(variant.ref)), (lead, lead + len(variant.alt))
        self.placed += len(kept)
        sequences = SequenceSet.from_texts(texts)
        starts, stops = np.reshape(np.array(spans, np.int64), (-1, 2)).T + sequences.offsets[:-1]
        return kept, Alleles(sequences, starts, stops)

    def notes(self) -> Iterator[str]:
        if self._mismatches:
            yield f"Left out {plural(self._mismatches, 'allele')} with a wrong REF: {some(self._examples)}."
        if self._homeless:
            count = plural(self._homeless.total(), "allele")
            yield f"Left out {count} on sequences that the genome lacks: {some(self._homeless)}."
        if self._unspelt:
            yield f"Left out {plural(self._unspelt.total(), 'allele')} not given as bases: {some(self._unspelt)}."


def _agree(found: str, ref: str) -> bool:
    pairs = zip(found, ref, strict=False)
    return len(found) == len(ref) and all(ours == theirs or ours not in "ACGT" for ours, theirs in pairs)
