"""The options of the commands that export, remove or check what is stored."""

from __future__ import annotations

from typing import TYPE_CHECKING

from motifdb.options import Options, declaration, option

if TYPE_CHECKING:
    from motifdb.catalog.runs.lookup import Given


@declaration
class ExportOptions(Options):
    chrom_names: Given | None = option(
        None, str, "Name the chromosomes as ucsc or ensembl does, or as a file or a stored region set's did."
    )
    figure: str | None = option(
        None,
        str,
        "For pdf, png or svg: heatmap, volcano, families, positions, logos, matches, sites, alleles, embedding "
        "or variability.",
        metavar="NAME",
    )
    by_motif: bool = option(False, bool, "For variants, write a row for each allele and motif.")


@declaration
class RemoveOptions(Options):
    dependants: bool = option(
        False, bool, "Also delete every run that was made from them.", flags=("--dependants", "--dependents")
    )
    missing_ok: bool = option(False, bool, "Pass over a name that stands for nothing.")


@declaration
class CheckOptions(Options):
    clean: bool = option(False, bool, "Also delete what interrupted runs left.")
    recover: bool = option(False, bool, "First restore the database from its spare copy, if it is lost or unreadable.")
