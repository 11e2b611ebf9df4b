"""A paragraph for a paper's methods, written from what the runs recorded."""

from collections.abc import Iterator, Sequence

from motifdb.analysis.cluster import SAME_MOTIF
from motifdb.analysis.deviations import SITE_PVALUE
from motifdb.analysis.enrichment import LEAST_FOLD, LEAST_GAP, PLAIN_GAP
from motifdb.analysis.ranked import LEAST_EFFECT
from motifdb.analysis.shortlist import OWN_SHARE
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
            if _has(snapshot, run, "motifs", "share"):
                sentences.append("Their AUROC comes from five-fold cross-validation.")
            sentences += _merging(run) if "sets" in run.parameters else ()
        elif run.kind == "compare":
            sentences.append(
                f"Motifs were matched to {_library(run.parameters['against'])} by the method of Tomtom "
                f"(Gupta et al. 2007), at q < {SIGNIFICANT}."
            )
        elif run.kind == "variants":
            sentences += _variants(snapshot, run)
        elif run.kind == "activity":
            sentences += _activity(snapshot, run)
        elif run in known:
            sentences += _enrichment(snapshot, run)
    return " ".join(dict.fromkeys(sentences))


def _variants(snapshot: Snapshot, run: Run) -> Iterator[str]:
    given, library = run.parameters, _library(run.parameters["motifs"])
    sites = f"log10(1 + 0.001 / p) for the best site of the family responsible, among {library}"
    measure = f"the score of the model {given['model']}" if "model" in given else sites
    yield f"Alleles were ranked with motifdb {snapshot.version_of(run)} by the change in {measure}."
    yield (
        "P-values are the share of random substitutions with as large a change, in sequence of like GC content from "
        f"{given.get('within', 'the genome')}."
    )


def _activity(snapshot: Snapshot, run: Run) -> Iterator[str]:
    noun, library = run.parameters["of"], _tested(snapshot, run, "activity_motifs")
    yield (
        f"The activity of {library} was scored with motifdb {snapshot.version_of(run)} as chromVAR's bias-corrected "
        f"deviations and z-scores (Schep et al. 2017), with sites at p ≤ {SITE_PVALUE:.5f}. "
        "The background's mean and variance were computed exactly, for peaks shuffled within bins of like GC content "
        f"and mean count. Variability is the root mean square z-score of the {noun}."
    )
    if run.parameters["groups"]:
        yield (
            f"A group's markers had q < {SIGNIFICANT} in its pooled counts, and were ranked by its mean z-score less "
            f"that of the other {noun}."
        )


def _merging(discovery: Run) -> Iterator[str]:
    if "by" in discovery.parameters:
        yield "Each list was searched in its highest tenth (10 to 1,000 rows), against its other rows."
    yield (
        f"The E-values were multiplied by the number of searches, {len(discovery.parameters['sets']):,}, and motifs "
        f"with a cosine similarity of at least {SAME_MOTIF} were merged into the most significant of them."
    )


def _enrichment(snapshot: Snapshot, run: Run) -> Iterator[str]:
    """A step is claimed only if the run shows it: an `anchor` for Fisher's test, members for the short answer."""
    given, program = run.parameters, f"motifdb {snapshot.version_of(run)}"
    library, is_ranked, is_many = _tested(snapshot, run, "enrichments"), "by" in given, "sets" in given
    if is_ranked:
        values = given["by"] if isinstance(given["by"], str) else f"each of {plural(len(given['by']), 'column')}"
        yield (
            f"Association of {library} was tested with {program} as a correlation between the summed odds of sites and "
            f"{values}{' in each group' * ('group' in given)}, adjusted for length and base composition, with "
            "saddlepoint p-values and Benjamini and Hochberg's q-values."
        )
        if given.get("relative"):
            yield "Each column's ranks were turned into normal scores, and the mean of the others was subtracted."
    elif is_many or "anchor" in given:
        yield (
            f"Enrichment of {library} was tested with {program} by Fisher's test on the numbers of sequences with a "
            "site, stratified by GC content and adjusted for length."
        )
        yield (
            "Each motif's site threshold was chosen among "
            f"seven from p = 0.001 to 0.000001{', once for all the sets' * is_many}, with a Bonferroni correction, "
            "and q-values are Benjamini and Hochberg's."
        )
        if not _has(snapshot, run, "enrichments", "depletion_qvalue"):
            yield "Since the background was drawn from a model, a motif also had to exceed what ordinary DNA holds."
    if _has(snapshot, run, "enrichments", "members"):
        yield from _short_answer(is_ranked)
    if _has(snapshot, run, "members", "expression"):
        yield "A family's likeliest members were chosen by their expression."


def _short_answer(is_ranked: bool) -> Iterator[str]:
    if is_ranked:
        large, allowed = f"a partial correlation of at least {LEAST_EFFECT}", "in a regression on the better families"
    else:
        yield (
            "Folds are Mantel and Haenszel's ratios of observed to expected sequences. Before a log2 fold was taken, "
            f"one sequence and {LEAST_GAP:.0%} of the set were added to both counts."
        )
        large = (
            f"a fold of at least {LEAST_FOLD} with a difference of {LEAST_GAP:.0%} of the sequences (or a difference "
            f"of {PLAIN_GAP:.0%})"
        )
        allowed = "once the sites that overlap those of better families were struck out"
    yield (
        "Similar matrices were grouped into families, and each family was represented by its best motif. A family was "
        f"listed if it had q < {SIGNIFICANT}, passed a Bonferroni correction for the number of families, had {large}, "
        f"and kept at least {OWN_SHARE:.0%} of its effect {allowed}."
    )


def _input(snapshot: Snapshot, run: Run) -> Iterator[str]:
    given, sets = run.parameters, _inputs(snapshot, run)
    counts, summits, _ = zip(*(summit_counts(snapshot, each) for each in sets), strict=True)
    regions, count = sets[0], sum(counts)
    genome, size, anchor = snapshot.genome_of(regions), given.get("size"), gene_anchor(snapshot, regions)
    end = f" with the {regions.parameters['end']}est values" if "end" in regions.parameters else ""
    if anchor:
        rule = upstream_of(snapshot, regions).parameters
        after = f" and {rule['downstream']:,} after" if "downstream" in rule else ""
        extent = f"{rule['length']:,} bases before{after} the {ANCHORS[rule['anchor']]}"
        taken = f"Up to {extent} of each of {plural(count, 'gene')}{end} were analysed"
    elif isinstance(size, int):
        centre = "summit" if any(summits) else "centre"
        taken = f"The {size:,} bases around the {centre} of each of {plural(count, 'peak')}{end} were analysed"
    else:
        taken = f"{plural(count, 'region' if genome else 'sequence')}{end} were analysed in full"
    taken += ", without lower-case bases" if given["mask"] else ""
    if "by" in given:
        yield f"{taken}."
        return
    taken += f", in {len(given['sets']):,} sets" if "sets" in given else ""
    yield taken + (f" (genome {genome.name}; overlapping regions were merged)." if genome else ".")
    yield f"The background {'of each set ' * ('sets' in given)}was {_background(snapshot, run)[1]}."


def _inputs(snapshot: Snapshot, run: Run) -> list[Run]:
    names = run.parameters["input" if run.kind == "discover" else "regions"]
    return [require_runs(snapshot, name, REGION_SETS)[0] for name in ([names] if isinstance(names, str) else names)]


def background_name(snapshot: Snapshot, run: Run) -> str:
    """A few words for what an enrichment's sets were compared with."""
    return _background(snapshot, run)[0]


def _background(snapshot: Snapshot, run: Run) -> tuple[str, str]:
    """In a few words, and in full."""
    given, inputs = run.parameters["background"], _inputs(snapshot, run)
    names, regions = [given] if isinstance(given, str) else given, inputs[0]
    others = [each for each in snapshot.needed_by(run) if each not in inputs and each.kind in BACKGROUND_KINDS]
    # A model is recorded as `input` or `uniform`, which may also be what the input or its genome is called.
    genome = snapshot.genome_of(regions) if given in ("input", "uniform", "rest") else None
    sources = [each for each in others if each.name in names and each != genome]
    if not sources and given == "rest":
        return "the rest", "the other sets together"
    if not sources:
        model = "a Markov model of the input" if given == "input" else "independent bases of equal frequency"
        return "random sequence", model
    source = sources[0]
    if source.region_type is RegionType.MATCHED:
        count = f"{summit_counts(snapshot, source)[0]:,} " * (len(sources) == 1)
        return "matched background", (
            f"{count}random genomic windows outside the input, matched to it in length, GC content, CpG content and "
            "share of repeats"
        )
    if source.kind == "upstream" and gene_anchor(snapshot, regions):
        return "other genes", "the same regions of the other genes"
    return str(source.name), f"the {KINDS[source.kind].noun} {source.name}"


def _has(snapshot: Snapshot, run: Run, view: str, column: str) -> bool:
    return bool(snapshot.value(f"SELECT count({column}) FROM {view} WHERE run_id = ?", run.run_id))


def _tested(snapshot: Snapshot, run: Run, view: str) -> str:
    """A run records its motifs' collections, although it may have taken only a few from each."""
    count = snapshot.value(f"SELECT count(DISTINCT motif_id) FROM {view} WHERE run_id = ?", run.run_id)
    return _library(run.parameters["motifs"], plural(count, "motif"))


def _library(collections: Sequence[str], motifs: str = "motifs") -> str:
    def spelt(name: str) -> str:
        group = name.removeprefix("jaspar:")
        return name if group == name else f"JASPAR CORE ({'all groups' if group == 'all' else group})"

    return f"{motifs} of {' and '.join(map(spelt, collections))}"
