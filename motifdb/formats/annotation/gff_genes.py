"""Genes from the rows of GFF3 and GTF, which may come in any order.

The rows are first pooled, so that a pool is a transcript or some of its exons. When all have been read, each pool is
given to its gene: in GTF by its `gene_id`, and in GFF3 by following `Parent` upwards.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from operator import methodcaller

from motifdb.errors import plural, some
from motifdb.formats.annotation.gene_models import (
    GeneModel,
    Transcript,
    annotation,
    biotype_of,
    database_id,
    joined_isoforms,
)
from motifdb.formats.annotation.gff import Attributes, Feature, Features, Part, recognises, split_values
from motifdb.formats.chromosome_names import MITOCHONDRION, PLASTID
from motifdb.formats.records import Annotation
from motifdb.formats.source import Source

__all__ = ["read_annotation", "recognises"]


_SEQUENCES = ("region", "chromosome", "contig", "supercontig", "scaffold")
_PROTEINS = ("protein", "polypeptide")
_MAP_SOURCES = ("landmark", "interpolated_pmap_position", "absolute_pmap_position")
"""WormBase repeats well-known genes as landmarks, and gives places on the genetic map the type `gene`."""

_SYMBOLS = ("gene_name", "gene_symbol", "ref_gene_name", "gene", "symbol", "locus")
_ALIASES = ("Alias", "gene_synonym", "old_locus_tag", "locus_tag", "sequence_name")
_GENE_IDS = ("gene_id", "hgnc_id", "mgi_id", "havana_gene", "curie")
_TRANSCRIPT_IDS = ("transcript_name", "transcript_symbol", "reference_id", "havana_transcript", "wormpep", "uniprot_id")

_GTF_GENE, _GTF_TRANSCRIPT = (  # A quoted id may hold a semicolon, as PIP1;2 does.
    re.compile(rf'{key}(?<!\w{key})\s+"?((?<=")[^\s"]+(?=")|[^";]*)') for key in ("gene_id", "transcript_id")
)
_PARENT, _DERIVES, _TAG = (
    re.compile(rf"{key}(?<!\w{key}) *=([^;]*)") for key in ("Parent", "Derives_from", "locus_tag")
)
_GTF_START = re.compile(r'gene_id "([^\s"]+)"; (?:gene_version "\d+"; )?transcript_id "([^\s"]*)"')
_ASSEMBLED = re.compile(r"M?STRG\.|XLOC_|CUFF\.")
_SERIAL_ID = re.compile(r"(gene|rna|cds|id)\d+")
_ID_PREFIX = re.compile(r"^(gene|Gene|rna|transcript|Transcript)[:-](?=.)")


def read_annotation(source: Source) -> Annotation:
    rows = Features(source)
    genes = _Genes(source, rows)
    circles: dict[str, int] = {}
    aliases: dict[str, tuple[str, ...]] = {}
    for feature in rows:
        if feature.kind not in _SEQUENCES:
            genes.add(feature)
        elif feature.start == 0:
            if (feature.first("Is_circular") or "").lower() == "true":
                circles[feature.chrom] = feature.stop
            aliases[feature.chrom] = aliases.get(feature.chrom, ()) + _sequence_aliases(feature)
    return annotation(source, genes.finish(), circles, aliases)


def _sequence_aliases(feature: Feature) -> tuple[str, ...]:
    """The other names of a whole sequence, as NCBI and Ensembl give them."""
    genome = feature.first("genome") or ""
    if organelle := {"mitochondrion": MITOCHONDRION, "chloroplast": PLASTID, "plastid": PLASTID}.get(genome):
        return (organelle,)
    return tuple(feature.values("chromosome" if genome == "chromosome" else "Alias"))


@cache
def _role(kind: str) -> str | None:
    """What rows of this type are to a gene. Introns are nothing: SGD lists some outside their genes."""
    if kind in ("gene", "pseudogene", "ORF", "blocked_reading_frame") or kind.endswith("_gene"):
        return "gene"
    if kind.endswith(("RNA", "transcript", "transcript_variant", "transcript_region", "gene_segment")):
        return "transcript"
    if kind.endswith(("exon", "CDS", "UTR", "utr", "stop_codon", "start_codon")):
        return "part"
    return "other" if kind in (*_PROTEINS, "transposable_element", "repeat_region") else None


@dataclass(slots=True)
class _Pool:
    """Rows that belong together. `first` is one of them, and speaks for all.

    `parents` are the ids that they point to. `gene` is GTF's gene_id, or in GFF3 the gene that they derive from.
    """

    first: Feature
    parents: tuple[str, ...]
    gene: str = ""
    tag: str = ""
    transcript: Transcript = field(default_factory=Transcript)
    biotype: str | None = None
    has_start_codon: bool = False

    def add(self, feature: Feature, parts: Iterable[Part]) -> None:
        """Take a row. `parts` are its own place, and those of any rows of the pool that follow it."""
        transcript = self.transcript
        if feature is self.first or _role(feature.kind) == "transcript":
            self.first, self.biotype = feature, self.biotype or biotype_of(feature.kind)
            transcript.mark(feature.text)
        spans, coding = transcript.spans, transcript.coding
        for kind, start, stop, phase, text in parts:
            if kind == "CDS":
                if not coding:
                    self._name_protein(Attributes(text.strip(), feature.is_gff3))
                coding.append(span := (start, stop))
                if phase in ("1", "2") or ("partial=" in text and _lacks_start(text, feature)):
                    transcript.open_ended.append(span)
            elif kind == "start_codon":
                self.has_start_codon = True
            elif not spans or start < spans[0][0] or stop > spans[0][1]:
                spans.append((start, stop))

    def _name_protein(self, cds: Attributes) -> None:
        self.transcript.identifiers += _last_words(cds.values("protein_id", "orig_protein_id"))
        self.transcript.identifiers += _cross_references(cds)
        self.transcript.mark(cds.text)
        self.transcript.is_partial |= 'partial "true"' in cds.text

    def finished(self) -> Transcript:
        """RefSeq's GTF calls a CDS partial whichever end it lacks, so there a start codon's own row decides."""
        transcript, first = self.transcript, self.first
        if self.has_start_codon and "cds_start_NF" not in first.text:
            transcript.is_partial = False
        if _role(first.kind) == "transcript" or not first.is_gff3:
            transcript.identifiers += first.values(*_TRANSCRIPT_IDS, *("transcript_id", "Name") * first.is_gff3)
            if "orig_" in first.text:
                transcript.identifiers += _last_words(first.values("orig_transcript_id", "orig_protein_id"))
            transcript.identifiers += _cross_references(first)
        return transcript


def _cross_references(feature: Attributes) -> Iterable[str]:
    return map(database_id, feature.values("Dbxref", "dbxref", "db_xref")) if "xref" in feature.text else ()


def _last_words(values: list[str]) -> list[str]:
    """NCBI keeps a submitter's id as `gnl|JCVI|AT1G01010.1`."""
    return [value.rpartition("|")[2] for value in values]


def _lacks_start(text: str, like: Feature) -> bool:
    """Whether NCBI's or Prodigal's marks say that the 5' end of a coding part is no start codon."""
    cds = Attributes(text.strip(), like.is_gff3)
    mark, side = cds.first("partial") or "", int(like.strand == "-")
    ranges = [cds.first("start_range"), cds.first("end_range")]
    return bool(ranges[side]) if any(ranges) else mark == "true" or mark[side : side + 1] == "1"


def _siblings(parents: str, gene: str, tag: str) -> Callable[[str], bool]:
    """A quick test that a part's text in GFF3 gives these parents and locus tag. It may miss some that do."""
    parent, tagged = f";Parent={parents};", f";locus_tag={tag};"

    def belongs(text: str) -> bool:
        text = f";{text};"
        is_plain = not (gene or '"' in text or "Derives_from" in text)
        return is_plain and parent in text and (tagged in text if tag else "locus_tag" not in text)

    return belongs


def _find(pattern: re.Pattern[str], text: str) -> str:
    return found[1].strip() if (found := pattern.search(text)) else ""


class _Genes:
    def __init__(self, source: Source, rows: Features) -> None:
        self._source, self._rows = source, rows
        self._models: dict[tuple[str, str, str], GeneModel] = {}
        self._gene_rows: dict[tuple[str, str], GeneModel] = {}
        self._gene_sources: set[str] = set()
        self._gtf_pools: dict[tuple[str, ...], _Pool] = {}
        self._parts: dict[tuple[str, ...], _Pool] = {}
        self._transcripts: list[_Pool] = []
        self._nested: list[Feature] = []
        self._proteins: list[Feature] = []
        self._others: dict[tuple[str, str], tuple[str, ...]] = {}
        self._named: dict[tuple[str, str], _Pool] = {}

    def add(self, feature: Feature) -> None:
        role, text = _role(feature.kind), feature.text
        if role is None and "Parent=" in text and "ID=" in text:
            role = "other"  # Exons may hang from a row of any type.
        if role is None or feature.origin in _MAP_SOURCES:
            return
        if not feature.is_gff3:
            self._add_gtf(feature, role)
        elif role == "gene" and "Parent=" in text:
            self._nested.append(feature)
        elif role == "gene":
            self._add_gene(feature, _gene_name(feature))
        elif role == "part" and (parents := _find(_PARENT, text)):
            key = feature.chrom, feature.strand, parents, _find(_DERIVES, text), _find(_TAG, text)
            if pool := self._parts.get(key):
                pool.add(feature, [feature.part])
            else:
                pool = self._parts[key] = _Pool(feature, tuple(split_values(parents)), *key[3:])
                pool.add(feature, self._rows.parts(feature, _siblings(parents, pool.gene, pool.tag)))
        elif role == "other":
            above = [] if "ORF" in feature.kind else feature.values("Parent", "Derives_from")
            self._others[feature.chrom, feature.first("ID") or ""] = tuple(above)  # A uORF's start is not the gene's.
            if feature.kind in _PROTEINS:
                self._proteins.append(feature)
        elif feature.kind != "start_codon":
            pool = _Pool(feature, tuple(feature.values("Parent") or feature.values("Derives_from")))
            pool.tag, identifier = feature.first("locus_tag") or "", feature.first("ID") or ""
            pool.transcript.name = _ID_PREFIX.sub("", identifier) if role == "transcript" else ""
            pool.add(feature, [feature.part])
            self._transcripts.append(pool)
            self._named[feature.chrom, identifier] = pool

    def _add_gtf(self, feature: Feature, role: str) -> None:
        text = feature.text
        if usual := _GTF_START.match(text):
            gene, transcript = usual.groups()
        else:
            gene = _find(_GTF_GENE, text) if "gene_id" in text else _gene_name(feature) or ""
            transcript = _find(_GTF_TRANSCRIPT, text)
        if role == "gene":
            self._add_gene(feature, gene)
        elif role != "other" and gene:
            key = feature.chrom, feature.strand, gene, transcript
            if (pool := self._gtf_pools.get(key)) is None:
                pool = self._gtf_pools[key] = _Pool(feature, (), gene, transcript=Transcript(transcript))
            parts = self._rows.parts(feature, methodcaller("startswith", usual[0])) if usual else [feature.part]
            pool.add(feature, parts)

    def _add_gene(self, feature: Feature, name: str | None) -> None:
        if name:
            model = self._model(feature, name)
            model.transcripts.append(Transcript(spans=[(feature.start, feature.stop)]))
            model.biotype = model.biotype or biotype_of(feature.kind)
            identifier = feature.first("ID") if feature.is_gff3 else None
            model.identifiers.append(_ID_PREFIX.sub("", identifier) if identifier else name)
            self._gene_rows[feature.chrom, identifier or name] = model
            self._gene_sources.add(feature.origin)
        elif feature.text in ("", "."):
            raise self._source.error("the gene has no name; give it an ID or gene_id attribute", feature.line)

    def finish(self) -> list[GeneModel]:
        for feature in self._nested:  # FlyBase gives a pseudogene's transcript the type `pseudogene` too.
            if any((feature.chrom, parent) in self._gene_rows for parent in feature.values("Parent")):
                self.add(replace(feature, kind="transcript"))
            else:
                self._add_gene(feature, _gene_name(feature))
        self._link_gtf()
        self._link_gff3()
        models = [model for model in self._models.values() if model.transcripts]
        return models if self._gene_rows else joined_isoforms(models)

    def _model(self, feature: Feature, name: str) -> GeneModel:
        key = feature.chrom, feature.strand, name
        if key not in self._models:
            self._models[key] = GeneModel(name, feature.chrom, feature.strand)
        model = self._models[key]
        if _role(feature.kind) == "gene" or not (model.transcripts and (model.symbol or self._gene_rows)):
            _describe(model, feature)
        return model

    def _link_gtf(self) -> None:
        """An assembler such as StringTie numbers loci, and one locus may join several of the reference's genes.

        Those genes are kept apart. New transcripts make a gene only where the locus has none.
        """
        known: dict[str, list[GeneModel]] = defaultdict(list)
        novel, pools = [], self._gtf_pools.values()
        referring = (pool for pool in pools if "ref_gene_id" in pool.first.text)
        loci = {pool.gene for pool in referring if pool.first.first("ref_gene_id") != pool.gene}
        for pool in pools:
            first, is_assembled = pool.first, pool.gene in loci or bool(_ASSEMBLED.match(pool.gene))
            if not is_assembled and "ref_gene_id" not in first.text:
                _give(pool, self._model(first, pool.gene))
            elif name := first.first("ref_gene_id", "ref_gene_name", "gene_name"):
                known[pool.gene].append(model := self._model(first, name))
                _give(pool, model)
            else:
                novel.append(pool)
        for pool in novel:
            for model in known.get(pool.gene, ()):
                model.identifiers.append(pool.transcript.name)
            if pool.gene not in known:
                _give(pool, self._model(pool.first, pool.gene))

    def _link_gff3(self) -> None:
        for protein in self._proteins:  # Its row adds only names, such as FlyBase's FBpp ids.
            if home := self._named.get((protein.chrom, protein.first("Derives_from", "Parent") or "")):
                home.transcript.identifiers += [*protein.values("ID", "Name"), *_cross_references(protein)]
        strays: list[_Pool] = []
        for pool in self._parts.values():
            homes = [home for parent in pool.parents if (home := self._named.get((pool.first.chrom, parent)))]
            for home in homes:
                self._join(pool, home)
            if not homes:
                self._transcripts.append(pool)
        for pool in self._transcripts:
            genes = self._genes_of(pool)
            if len(genes) > 1:
                _share_out(pool, genes)
            elif genes:
                _give(pool, genes[0])
            elif self._is_stray(pool):
                strays.append(pool)
            elif (top := self._top(pool)) and (name := _orphan_name(top)):
                _give(pool, self._model(top.first, name))
        if strays:
            count, origins = plural(len(strays), "predicted transcript"), sorted({pool.first.origin for pool in strays})
            self._source.note(f"left out {count} that belong to no gene, from {some(origins)}")

    def _join(self, parts: _Pool, home: _Pool) -> None:
        """Add exons and coding parts to their transcript. A polycistronic one's may say which gene they are of."""
        chrom, ours, theirs = parts.first.chrom, parts.transcript, home.transcript
        if parts.first.strand != home.first.strand:
            return
        if gene := self._gene_rows.get((chrom, parts.gene)):
            if ours.spans or ours.coding:  # A start codon's row gives neither.
                gene.transcripts.append(replace(ours, spans=[] if ours.coding else ours.spans))
            return
        theirs.spans += ours.spans
        theirs.coding += ours.coding
        theirs.open_ended += ours.open_ended
        theirs.identifiers += ours.identifiers
        theirs.is_partial |= ours.is_partial

    def _genes_of(self, pool: _Pool) -> list[GeneModel]:
        """A locus tag is surer than a parent, since old NCBI files repeat IDs."""
        chrom, strand = pool.first.chrom, pool.first.strand
        if tagged := self._models.get((chrom, strand, pool.tag)):
            return [tagged]
        genes, seen = [], set()
        waiting = [pool.gene] if (chrom, pool.gene) in self._gene_rows else list(pool.parents)
        for parent in waiting:
            if gene := self._gene_rows.get((chrom, parent)):
                genes.append(gene)
            elif parent not in seen:
                seen.add(parent)
                above = self._named.get((chrom, parent))
                waiting += above.parents if above else self._others.get((chrom, parent), ())
        return list({id(gene): gene for gene in genes}.values())

    def _top(self, pool: _Pool) -> _Pool | None:
        """The highest of a pool's ancestors, or None if it is part of something else, such as a transposon."""
        for _ in range(10):
            if any((pool.first.chrom, parent) in self._others for parent in pool.parents):
                return None
            pool = next(filter(None, (self._named.get((pool.first.chrom, name)) for name in pool.parents)), pool)
        return pool

    def _is_stray(self, pool: _Pool) -> bool:
        """Beside their genes, WormBase and FlyBase list what gene finders predict, and what was once believed."""
        first = (self._top(pool) or pool).first
        is_elsewhere = first.origin not in self._gene_sources or first.text.startswith("ID=CDS:")
        return bool(self._gene_sources) and is_elsewhere and not first.first("locus_tag", "gene_id", "geneID")


def _give(pool: _Pool, gene: GeneModel) -> None:
    if pool.first.strand == gene.strand and (pool.transcript.spans or pool.transcript.coding):
        gene.transcripts.append(pool.finished())
        gene.biotype = gene.biotype or pool.biotype


def _share_out(pool: _Pool, genes: list[GeneModel]) -> None:
    """A polycistronic transcript leaves its genes their own extents, and gives each the coding parts that lie in it."""
    whole = pool.finished()
    for gene in genes:
        gene.identifiers += [whole.name, *whole.identifiers]
        start, stop = gene.transcripts[0].extent
        if inside := [span for span in whole.coding if start <= span[0] and span[1] <= stop]:
            gene.transcripts.append(Transcript(coding=inside, open_ended=[*{*inside} & {*whole.open_ended}]))


def _orphan_name(pool: _Pool) -> str | None:
    """Features whose parent has no row make up a gene that is named after it."""
    if pool.parents:
        return pool.first.first("locus_tag", "gene_id") or _ID_PREFIX.sub("", pool.parents[0])
    return _gene_name(pool.first)


def _gene_name(feature: Feature) -> str | None:
    """The most systematic name of a feature without a parent. A serial number such as `gene12` is the last resort."""
    identifier = feature.first("ID")
    if identifier and _SERIAL_ID.fullmatch(identifier):
        identifier = feature.first("Name") or identifier
    name = feature.first("locus_tag", "gene_id", "geneID") or identifier or feature.first("Name", "gene", "gene_name")
    return name and _ID_PREFIX.sub("", name)


def _describe(model: GeneModel, feature: Feature) -> None:
    shown = feature.first("Name", "name") if _role(feature.kind) == "gene" else None
    model.symbol = feature.first(*_SYMBOLS) or (shown if shown != model.name else None) or model.symbol
    model.aliases += [shown or "", *feature.values(*_ALIASES)]
    model.biotype = feature.first("gene_biotype", "gene_type", "biotype") or model.biotype
    if _role(feature.kind) == "gene":
        model.identifiers += _cross_references(feature)
    model.identifiers += feature.values(*_GENE_IDS)
