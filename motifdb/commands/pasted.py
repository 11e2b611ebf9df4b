"""`motifdb scan --sequence`, which prints a pasted sequence's hits and stores nothing."""

from pathlib import Path
from typing import Any

from motifdb.api import Catalog
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.kinds import TABLES
from motifdb.catalog.runs.lookup import as_file
from motifdb.catalog.views.query import Rows
from motifdb.errors import UsageError
from motifdb.ingest.backgrounds.arguments import resolve_background
from motifdb.ingest.backgrounds.composition import background_composition
from motifdb.ingest.fragments import pasted_letters
from motifdb.ingest.motifs.arguments import ChosenMotifs
from motifdb.options import flag
from motifdb.output.destination import choose_format
from motifdb.output.tables import write_table
from motifdb.scanner import Scanner

_TAKEN = ("pvalue", "background", "mask", "threads")

_BEST_FIRST = """
    SELECT motif_name, start, stop, strand, substr($1, start + 1, stop - start) AS letters, score, pvalue
    FROM pasted ORDER BY pvalue, score DESC, start, motif, strand
"""


def scan_pasted(
    catalog: Catalog, motifs: list[str], sequence: str, options: dict[str, Any], format: str | None, output: Path | None
) -> None:
    format, bases = choose_format(format, output, TABLES), pasted_letters(sequence)
    if not bases or ">" in bases or as_file(sequence):
        raise UsageError("--sequence takes the bases of one sequence. For several, give a FASTA file as --regions.")
    given = [name for name, value in options.items() if value is not None and value is not False]
    if others := [name for name in given if name not in _TAKEN]:
        raise UsageError(f"--sequence takes no {flag(others[0])}. To use that, give a FASTA file as --regions.")
    # The change is never committed. It is there so that stored motifs and backgrounds can be named.
    with Change(catalog.path) as change:
        against = options["background"] and resolve_background(change, options["background"], None)
        composition = background_composition(change, against).tolist()
        chosen = ChosenMotifs.given(change, motifs).load(change)
        scanner = Scanner(chosen, options["pvalue"], composition, mask=options["mask"], threads=options["threads"])
        change.connection.register("pasted", scanner.scan(bases).frame())
        write_table(Rows(change.connection, _BEST_FIRST, [bases]), format, output)
