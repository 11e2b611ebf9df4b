"""GFF3 and GTF: rows of features, and the genes that they make up."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from urllib.parse import quote, unquote

from motifdb.formats import tables
from motifdb.formats.chromosome_names import MITOCHONDRION
from motifdb.formats.gene_models import GeneModel, annotation, biotype_of
from motifdb.formats.records import Annotation, Locus
from motifdb.formats.source import Source

_STRANDS = {"+": "+", "-": "-", ".": ".", "?": ".", "": "."}
_NOT_FEATURES = ("#", '"#', "track ", "browser ")
_GFF3_START = re.compile(r"[^\s=;\"]+ *=")
_GTF_ATTRIBUTE = re.compile(r'([^\s;"]++)\s++(?:"([^"]*+)"|([^\s;"]++))')
_GTF_GENE_ID = re.compile(r'(?<!\w)gene_id\s+"?([^";]*)')
_SERIAL_ID = re.compile(r"(gene|rna|cds|id)\d+")
_ID_PREFIX = re.compile(r"^(gene|Gene)[:-](?=.)")


@dataclass
class Feature:
    """One row, with 0-based half-open coordinates. `strand` is `+`, `-` or `.`, and `text` is the ninth column."""

    line: int
    chrom: str
    origin: str
    kind: str
    start: int
    stop: int
    score: str
    strand: str
    text: str

    @cached_property
    def attributes(self) -> dict[str, list[str]]:
        """The values of each attribute, unescaped, whether written `key=a,b` or `key "a"; key "b"`."""
        found: dict[str, list[str]] = defaultdict(list)
        if _GFF3_START.match(self.text.lstrip("; ")):
            for pair in self.text.split(";"):
                key, _, values = pair.partition("=")
                found[key.strip()] += [unquote(value.strip(' "')) for value in values.split(",") if value.strip(' "')]
        else:
            for key, quoted, bare in _GTF_ATTRIBUTE.findall(self.text):
                found[key] += [value] if (value := quoted.strip() or bare) else []
        return dict(found)

    def values(self, *keys: str) -> list[str]:
        return [value for key in keys for value in self.attributes.get(key, ())]

    def first(self, *keys: str) -> str | None:
        """The value of the first of these attributes that the row has. Commas in it are kept, as in `ARG5,6`."""
        return next((",".join(values) for key in keys if (values := self.attributes.get(key))), None)


def recognises(source: Source) -> bool:
    if source.head.lstrip().startswith("##gff-version"):
        return True
    rows = (line for line in source.head.split("\n") if line.strip() and not line.startswith(_NOT_FEATURES))
    return any(_fits(_columns(line)) for line, _ in zip(rows, range(3), strict=False))


def read_features(source: Source) -> Iterator[Feature]:
    """Every row of a GFF or GTF file, up to any sequence at its end."""
    for number, line in source.lines():
        line = tables.plain_spaces(line).strip()
        if line.startswith(("##FASTA", ">")):
            return
        if line and not line.startswith(_NOT_FEATURES):
            yield _feature(source, number, _columns(line))


def read_annotation(source: Source) -> Annotation:
    genes = _Genes(source)
    circles: dict[str, int] = {}
    aliases: dict[str, tuple[str, ...]] = {}
    for feature in read_features(source):
        if feature.kind not in ("region", "chromosome", "contig", "supercontig", "scaffold"):
            genes.add(feature)
        elif feature.start == 0:
            if (feature.first("Is_circular") or "").lower() == "true":
                circles[feature.chrom] = feature.stop
            aliases[feature.chrom] = aliases.get(feature.chrom, ()) + _sequence_aliases(feature)
    return annotation(source, genes.finish(), circles, aliases)


def write_sites(sites: Iterable[Locus]) -> Iterator[str]:
    """GFF3 rows for sites or hits."""
    yield "##gff-version 3\n"
    for site in sites:
        texts = {"Name": site.name, "gene": site.gene, "sequence": site.sequence}
        attributes = [f"{key}={_escaped(text)}" for key, text in texts.items() if text]
        if site.pvalue is not None:
            attributes.append(f"pvalue={site.pvalue:.3g};qvalue={site.qvalue:.3g}")
        score = "." if site.score is None else f"{site.score:g}"
        yield (
            f"{_escaped(site.chrom)}\tmotifdb\tTF_binding_site\t{site.start + 1}\t{site.stop}\t{score}\t"
            f"{site.strand or '.'}\t.\t{';'.join(attributes) or '.'}\n"
        )


@lru_cache(maxsize=4096)
def _escaped(text: str) -> str:
    return quote(text, safe=" :|/()[]+*@!?^$'")


def _columns(line: str) -> list[str]:
    columns = line.split("\t", 8)
    if len(columns) < 8:
        return line.split(None, 8)
    if line.startswith('"') or columns[-1].startswith('"'):  # Saved by a spreadsheet.
        return tables.split(line, "\t")
    return columns


def _fits(columns: list[str]) -> bool:
    return len(columns) >= 8 and columns[6].strip() in _STRANDS and None not in map(tables.whole_number, columns[3:5])


def _feature(source: Source, line: int, columns: list[str]) -> Feature:
    if len(columns) < 8:
        raise source.error(f"expected the 9 columns of GFF or GTF, but found {len(columns)}", line)
    chrom, origin, kind, first, last, score, strand, _ = map(str.strip, columns[:8])
    start, stop = tables.position(source, first, line), tables.position(source, last, line)
    if not 1 <= start <= stop:
        raise source.error(f"the feature runs from {start} to {stop}; expected 1 <= start <= end", line)
    if strand not in _STRANDS:
        raise source.error(f"the strand is {strand[:20]!r}; expected +, - or a full stop", line)
    chrom = source.checked_name(unquote(chrom), line)
    return Feature(line, chrom, origin, kind, start - 1, stop, score, _STRANDS[strand], " ".join(columns[8:]).strip())


def _sequence_aliases(feature: Feature) -> tuple[str, ...]:
    """The other names of a whole sequence, as NCBI and Ensembl give them."""
    if feature.first("genome") == "mitochondrion":
        return (MITOCHONDRION,)
    return tuple(feature.values("chromosome" if feature.first("genome") == "chromosome" else "Alias"))


def _is_gene(kind: str) -> bool:
    return kind in ("gene", "pseudogene", "ORF", "blocked_reading_frame") or kind.endswith("_gene")


def _is_transcribed(kind: str) -> bool:
    """Whether features of this type set a gene's extent. Introns do not: SGD lists some outside their genes."""
    return kind.endswith(("RNA", "transcript", "exon", "CDS", "UTR", "utr", "stop_codon", "gene_segment"))


class _Genes:
    """Gathers features into genes: by `gene_id` in GTF, and by `Parent` in GFF3, where rows come in any order."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._models: dict[tuple[str, str, str], GeneModel] = {}
        self._owners: dict[tuple[str, str], GeneModel] = {}
        self._waiting: dict[tuple[str, str], list[Feature]] = defaultdict(list)

    def add(self, feature: Feature) -> None:
        is_gene = _is_gene(feature.kind)
        if not is_gene and not _is_transcribed(feature.kind):
            return
        if not _GFF3_START.match(feature.text) and (gene_id := _GTF_GENE_ID.search(feature.text)):
            if name := gene_id[1].strip():
                _extend(self._model(feature, name), feature)
        elif not is_gene and (parents := feature.values("Parent")):
            for parent in parents:
                if model := self._tagged(feature) or self._owners.get((feature.chrom, parent)):
                    self._adopt(model, [feature])
                else:
                    self._waiting[feature.chrom, parent].append(feature)
        elif own_name := _gene_name(feature):
            self._adopt(self._model(feature, own_name), [feature])
        elif is_gene and feature.text in ("", "."):
            raise self._source.error("the gene has no name; give it an ID or gene_id attribute", feature.line)

    def finish(self) -> Iterable[GeneModel]:
        """The genes. Features whose parent has no row make up a gene named after it."""
        listed = {(row.chrom, row.first("ID")) for rows in self._waiting.values() for row in rows}
        for key in sorted(self._waiting, key=lambda key: key in listed):
            if orphans := self._waiting.pop(key, None):
                name = orphans[0].first("locus_tag", "gene_id") or _ID_PREFIX.sub("", key[1])
                self._adopt(self._model(orphans[0], name), orphans)
        return self._models.values()

    def _model(self, feature: Feature, name: str) -> GeneModel:
        key = feature.chrom, feature.strand, name
        if key not in self._models:
            self._models[key] = GeneModel(name, feature.chrom, feature.strand)
            _describe(self._models[key], feature)
        elif _is_gene(feature.kind):
            _describe(self._models[key], feature)
        return self._models[key]

    def _tagged(self, feature: Feature) -> GeneModel | None:
        """The gene of the feature's locus tag, which is surer than its parent: old NCBI files repeat IDs."""
        return self._models.get((feature.chrom, feature.strand, feature.first("locus_tag") or ""))

    def _adopt(self, model: GeneModel, features: list[Feature]) -> None:
        """Add features to a gene, and with them the descendants that came before them in the file."""
        while features:
            feature = features.pop()
            _extend(model, feature)
            if feature.kind not in ("exon", "CDS") and (identifier := feature.first("ID")):
                self._owners[feature.chrom, identifier] = model
                features += self._waiting.pop((feature.chrom, identifier), [])


def _gene_name(feature: Feature) -> str | None:
    """The most systematic name of a feature without a parent. A serial number such as `gene12` is the last resort."""
    identifier = feature.first("ID")
    if identifier and _SERIAL_ID.fullmatch(identifier):
        identifier = feature.first("Name") or identifier
    name = feature.first("locus_tag", "gene_id", "geneID") or identifier or feature.first("Name", "gene", "gene_name")
    return name and _ID_PREFIX.sub("", name)


def _describe(model: GeneModel, feature: Feature) -> None:
    is_gene = _is_gene(feature.kind)
    shown = feature.first("Name") if is_gene else None
    model.symbol = feature.first("gene_name", "gene") or (shown if shown != model.name else None) or model.symbol
    model.aliases += [shown or "", *feature.values("Alias", "gene_synonym", "old_locus_tag", "locus_tag")]
    model.biotype = feature.first("gene_biotype", "gene_type", "biotype") or model.biotype


def _extend(model: GeneModel, feature: Feature) -> None:
    if feature.strand == model.strand:
        is_coding = feature.kind == "CDS" and "cds_start_NF" not in feature.text
        model.add(feature.start, feature.stop, coding=is_coding)
        model.biotype = model.biotype or biotype_of(feature.kind)
