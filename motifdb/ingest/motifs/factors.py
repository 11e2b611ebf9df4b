"""Joining TRANSFAC's factor table to its sites and matrices."""

from collections.abc import Iterable
from dataclasses import replace

from motifdb.catalog.contents.known_sites import load_factors
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.motif import Motif
from motifdb.formats.motifs.names import join_classes
from motifdb.formats.sites.site import Site
from motifdb.formats.sites.transfac import FactorEntry


class Factors:
    """The factors stored in a site collection, and over them those just read, by accession."""

    def __init__(self, snapshot: Snapshot, collection: str | None, read: Iterable[FactorEntry]) -> None:
        stored = load_factors(snapshot, collection)
        self._entries = {entry.accession: entry for entry in (*map(FactorEntry._make, stored), *read)}

    def describe_site(self, site: Site) -> Site:
        """The site with its factor's name and class. One from a matrix of several factors keeps the matrix's name."""
        accessions = str(site.details.get("factor_accessions", "")).split()
        only = self._entries.get(accessions[0]) if len(accessions) == 1 else None
        name = only.name if only and only.name else site.factor
        return replace(site, factor=name, tf_class=site.tf_class or self._class_of(accessions))

    def describe_motif(self, motif: Motif) -> Motif:
        accessions = (factor["accession"] for factor in motif.details.get("factors", ()))
        return replace(motif, tf_class=motif.tf_class or self._class_of(accessions))

    def _class_of(self, accessions: Iterable[str]) -> str | None:
        return join_classes(entry.tf_class or "" for entry in map(self._entries.get, accessions) if entry)
