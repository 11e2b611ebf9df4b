"""A paragraph for a paper's methods, written from what the runs recorded."""

from collections.abc import Iterator, Sequence

from motifdb.catalog.contents.regions import summit_counts
from motifdb.catalog.runs.kinds import KINDS, REGION_SETS
from motifdb.catalog.runs.lookup import require_runs
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.region_type import RegionType
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.errors import plural
from motifdb.ingest.backgrounds.arguments import BACKGROUND_KINDS
from motifdb.output.report.sequences import ANCHORS, gene_anchor, upstream_of
from motifdb.significance import SIGNIFICANT

_FINDERS = {
    "auto": "its default finder",
    "prism": "its implementation of PRISM (Carlson et al. 2006)",
    "priority": "its implementation of PRIORITY (Narlikar et al. 2006)",
    "tfem": "its implementation of TFEM (Kechris et al. 2004)",
}


def methods_paragraph(snapshot: Snapshot, runs: Sequence[Run], known: Sequence[Run]) -> str:
    """For the discoveries and comparisons among `runs`, and the enrichments of `known` motifs. Each sentence once."""
    sentences: list[str] = []
    for run in runs:
        if run.kind == "discover" or run in known:
            sentences += _input(snapshot, run)
        if run.kind == "discover":
            finder = _FINDERS.get(run.parameters["finder"], f"the program {run.parameters['finder']}")
            sentences.append(
                f"Motifs were discovered with motifdb {snapshot.version_of(run)} using {finder}, and were called "
                f"significant at an E-value under {SIGNIFICANT}."
            )
            if snapshot.column("SELECT 1 FROM motifs WHERE run_id = ? AND share IS NOT NULL", run.run_id):
                sentences.append("Their AUROC and shares of sequences come from five-fold cross-validation.")
        elif run.kind == "compare":
            sentences.append(
                f"Motifs were matched to {_library(run.parameters['against'])} by the method of Tomtom "
                f"(Gupta et al. 2007), at q < {SIGNIFICANT}."
            )
        elif run in known and "by" in run.parameters:
            sentences.append(
                f"Each of {_library(run.parameters['motifs'])} was tested with motifdb {snapshot.version_of(run)} for "
                f"a correlation between the summed odds of its sites and {run.parameters['by']}, adjusted for length "
                "and base composition, with saddlepoint p-values and Benjamini and Hochberg's q-values."
            )
        elif run in known and "anchor" in run.parameters:
            sentences.append(
                f"Enrichment of {_library(run.parameters['motifs'])} was tested with motifdb "
                f"{snapshot.version_of(run)} by Fisher's test on the numbers of sequences with a site, stratified by "
                "GC content and adjusted for length. Each motif's site threshold was chosen among seven from p = 0.001 "
                "to 0.000001, with a Bonferroni correction, and q-values are Benjamini and Hochberg's."
            )
    return " ".join(dict.fromkeys(sentences))


def _input(snapshot: Snapshot, run: Run) -> Iterator[str]:
    name = run.parameters["input" if run.kind == "discover" else "regions"]
    [regions] = require_runs(snapshot, name, REGION_SETS)
    count, summits, _ = summit_counts(snapshot, regions)
    genome, size, anchor = snapshot.genome_of(regions), run.parameters.get("size"), gene_anchor(snapshot, regions)
    if anchor:
        rule = upstream_of(snapshot, regions).parameters
        after = f" and {rule['downstream']:,} after" if "downstream" in rule else ""
        extent = f"{rule['length']:,} bases before{after} the {ANCHORS[rule['anchor']]}"
        taken = f"Up to {extent} of each of {plural(count, 'gene')} were analysed"
    elif isinstance(size, int):
        centre = "summit" if summits else "centre"
        taken = f"The {size:,} bases around the {centre} of each of {plural(count, 'peak')} were analysed"
    else:
        taken = f"{plural(count, 'region' if genome else 'sequence')} were analysed in full"
    masked = ", without lower-case bases" if run.parameters["mask"] else ""
    if "by" in run.parameters:
        yield f"{taken}{masked}."
        return
    yield f"{taken}{masked}" + (f" (genome {genome.name}; overlapping regions were merged)." if genome else ".")
    yield f"The background was {_background(snapshot, run, regions)}."


def _background(snapshot: Snapshot, run: Run, regions: Run) -> str:
    name = run.parameters["background"]
    others = [each for each in snapshot.needed_by(run) if each != regions and each.kind in BACKGROUND_KINDS]
    # A model is recorded as `input` or `uniform`, which may also be what the input or its genome is called.
    is_model = name in ("input", "uniform")
    sources = [each for each in others if each.name == name and not (is_model and each == snapshot.genome_of(regions))]
    if not sources:
        return "a Markov model of the input" if name == "input" else "independent bases of equal frequency"
    source = sources[0]
    if source.region_type is RegionType.MATCHED:
        return (
            f"{plural(summit_counts(snapshot, source)[0], 'random genomic window')} outside the input, matched to it "
            "in length, GC content, CpG content and share of repeats"
        )
    if source.kind == "upstream" and gene_anchor(snapshot, regions):
        return "the same regions of the other genes"
    return f"the {KINDS[source.kind].noun} {source.name}"


def _library(collections: Sequence[str]) -> str:
    def spelt(name: str) -> str:
        group = name.removeprefix("jaspar:")
        return (
            f"the motifs of {name}" if group == name else f"JASPAR CORE ({'all groups' if group == 'all' else group})"
        )

    return " and ".join(map(spelt, collections))
