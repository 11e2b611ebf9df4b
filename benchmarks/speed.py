"""`motifdb scan` beside lightmotif, memelite and MOODS, exports beside gzip, and the finders, as whole processes."""

import argparse
import os
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import (
    MOTIFDB,
    PEERS,
    data_folder,
    median,
    on_fresh_copy,
    print_table,
    promoters,
    timed,
    yardstick,
    yeast_catalog,
)
from motifdb import Catalog, Motif

PEER_NAMES = ("lightmotif", "memelite", "MOODS")
REGULON = ["MET1", "MET2", "MET3", "MET6", "MET14", "MET17", "MET30", "MUP3", "SAM1", "SAM2"]


def scan_rows(catalog: Catalog, scratch: Path, repeats: int) -> Iterator[list[str]]:
    fasta, single = scratch / "yeast.fa", scratch / "abf1.meme"
    files = {group: data_folder() / f"motifs/jaspar2026_{group}.meme" for group in ("fungi", "vertebrates")}
    catalog.ingest_motifs(files["fungi"], collection="fungi")
    catalog.ingest_motifs(files["vertebrates"], collection="vertebrates")
    catalog.export("MA0265.3", to=single)
    on_fresh_copy(catalog.path, "scan", "MA0265.3")  # Ours and memelite's kernels compile once.
    timed(*PEERS, "memelite", single, fasta)

    cases = [("MA0265.3", single, None), *((name, file, None) for name, file in files.items())]
    for name, file, pvalue in [*cases, *(("fungi", files["fungi"], pvalue) for pvalue in ("1e-6", "1e-3"))]:
        option = ["--pvalue", pvalue] if pvalue else []
        commands = {peer: [*PEERS, peer, file, fasta, *option[1:]] for peer in PEER_NAMES}
        peers = {peer: timed(*command) for peer, command in commands.items()}
        fastest = min(peers, key=lambda peer: peers[peer].seconds)
        rounds = [  # In turn, so that a change in the machine's speed falls on both.
            (
                timed(*commands[fastest]),
                on_fresh_copy(catalog.path, "scan", name, *option),
                timed(*MOTIFDB, "--catalog", tempfile.mkdtemp(dir=scratch), "scan", file, "--genome", fasta, *option),
            )
            for _ in range(repeats)
        ]
        peers[fastest], ours, cold = map(median, zip(*rounds, strict=True))
        hits = Catalog(scratch / "copy.motifdb").sql("SELECT count(*) FROM hits").item()
        yield [
            f"{len(catalog.motifs(name)):,}" + (f" at p ≤ {pvalue}" if pvalue else ""),
            f"{ours.seconds:.2f} s ({hits:,})",
            f"{cold.seconds:.2f} s",
            *(f"{peer.seconds:.2f} s ({int(peer.output):,})" for peer in peers.values()),
            f"{min(peer.seconds for peer in peers.values()) / ours.seconds:.1f}",
        ]


def chromosome_rows(scratch: Path, repeats: int) -> Iterator[list[str]]:
    """lightmotif is the fastest peer here, and memelite runs out of memory."""
    whole, fasta, vertebrates = (
        Catalog(scratch / "two.motifdb"),
        scratch / "chr20.fa",
        "motifs/jaspar2026_vertebrates.meme",
    )
    whole.export(whole.ingest_genome(data_folder() / "human/hg19_chr20_chrX.2bit"), to=fasta)
    fasta.write_text(">" + next(text for text in fasta.read_text().split(">") if text.startswith("chr20")))
    catalog = Catalog(scratch / "chr20.motifdb")
    catalog.ingest_genome(fasta)
    catalog.ingest_motifs(data_folder() / vertebrates, collection="vertebrates")
    rng = np.random.default_rng(0)
    catalog.ingest_motifs(Motif(rng.multinomial(100, rng.dirichlet([0.5] * 4, 100)), "wide"))
    cases = {"MA0139.2": "1 (CTCF)", "wide": "1 of 100 columns", "vertebrates": "1,019"}
    for name, label in cases.items():
        catalog.export(name, to=(file := scratch / f"{name}.meme"))
        on_fresh_copy(catalog.path, "scan", name)
        # Like lightmotif, --pvalue gives a motif that is too short for it no hits. The default keeps its best words.
        options = [("--pvalue", "1e-4"), ()] if name == "vertebrates" else [()]
        peers, timings, hits = [], defaultdict(list), {}
        for _ in range(3 if name == "vertebrates" else repeats):
            peers.append(timed(*PEERS, "lightmotif", file, fasta))
            for option in 3 * options:
                timings[option].append(on_fresh_copy(catalog.path, "scan", name, *option))
                hits[option] = Catalog(scratch / "copy.motifdb").sql("SELECT count(*) FROM hits").item()
        for option in options:
            peer, ours = median(peers), median(timings[option])
            times = f"{ours.seconds:.2f} s ({hits[option]:,})", f"{peer.seconds:.2f} s ({int(peer.output):,})"
            yield [" ".join([label, *option]), *times, f"{peer.seconds / ours.seconds:.1f}"]


def export_rows(catalog: Catalog, scratch: Path) -> Iterator[list[str]]:
    """gzip has one thread, so it is credited with a copy on each core."""
    scan = catalog.scan(data_folder() / "motifs/jaspar2026_vertebrates.meme")
    rows = catalog.sql("SELECT count(*) FROM hits WHERE run_id = ?", [scan.run_id]).item()
    for format in ("tsv", "bed"):
        plain, command = scratch / f"plain.{format}", [*MOTIFDB, "--catalog", catalog.path, "export", scan.name, "-o"]
        ours = median(timed(*command, scratch / f"hits.{format}.gz") for _ in range(3)).seconds
        timed(*command, plain)
        gzip = timed("gzip", plain).seconds / os.cpu_count()
        sizes = [(scratch / f"{stem}.{format}.gz").stat().st_size for stem in ("hits", "plain")]
        yield [f".{format}.gz", f"{rows / ours:,.0f}", f"{rows / gzip:,.0f}", f"{sizes[0] / sizes[1]:.2f}"]


def finder_rows(catalog: Catalog, scratch: Path, repeats: int) -> Iterator[list[str]]:
    texts = [text[:500] for text in promoters("harbison") if len(text) >= 500]
    cases = [("prism", "10 genes", REGULON)]
    for count in (50, 500):
        fasta = scratch / f"{count}.fa"
        fasta.write_text("".join(f">s{i}\n{text}\n" for i, text in enumerate(texts[:count])))
        cases += [(finder, f"{count} x 500 bases", [str(fasta)]) for finder in ("priority", "tfem")]
    for finder in ("prism", "priority", "tfem"):  # Compile the kernels.
        on_fresh_copy(catalog.path, "discover", scratch / "50.fa", "--finder", finder, "--motifs", 1)
    unit = yardstick(scratch, repeats)
    yield ["The yardstick", "", f"{unit:.2f} s", "1"]
    for finder, label, inputs in cases:
        runs = (on_fresh_copy(catalog.path, "discover", *inputs, "--finder", finder) for _ in range(repeats))
        seconds = median(runs).seconds
        yield [finder, label, f"{seconds:.2f} s", f"{seconds / unit:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["scan", "chromosome", "export", "finders"])
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        catalog = yeast_catalog(scratch)
        if arguments.only in (None, "finders"):
            print_table(["Finder", "Input", "Time", "Yardsticks"], finder_rows(catalog, scratch, arguments.repeats))
        if arguments.only in (None, "scan"):
            header = ["Matrices", "motifdb (hits)", "with ingest", *PEER_NAMES, "Fastest peer / motifdb"]
            print_table(header, scan_rows(catalog, scratch, arguments.repeats))
        if arguments.only in (None, "chromosome"):
            header = ["Matrices", "motifdb (hits)", "lightmotif", "lightmotif / motifdb"]
            print_table(header, chromosome_rows(scratch, arguments.repeats))
        if arguments.only in (None, "export"):
            print_table(["Format", "Rows a second", "gzip alone", "Size, to gzip's"], export_rows(catalog, scratch))


if __name__ == "__main__":
    main()
