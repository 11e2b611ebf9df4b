"""Filling in the templates. Whatever a user named is escaped, so it stays text."""

import shlex
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from jinja2 import Environment, PackageLoader, StrictUndefined

from motifdb.catalog.runs.lookup import find_runs
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.logo import GLYPHS, letters
from motifdb.errors import UsageError, plural
from motifdb.models.model import Model
from motifdb.output.report.activities import ActivityRows
from motifdb.output.report.enrichments import EnrichmentRows, fold_text
from motifdb.output.report.logos import aligned
from motifdb.version import __version__


def render(template: str, snapshot: Snapshot, **values: object) -> Iterator[str]:
    environment = Environment(
        loader=PackageLoader("motifdb.output.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(glyphs=GLYPHS, letters=letters, aligned=aligned, plural=plural, version=__version__)
    environment.globals.update(inline_figure=_inline_figure, model_figure=_model_figure)
    environment.filters.update(argument=partial(_arguments, snapshot), fold=fold_text)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template(template).generate(values)


def _inline_figure(rows: EnrichmentRows | ActivityRows, figure: str) -> tuple[str, float]:
    """An SVG element, and its width in points. Only a page with a figure loads matplotlib."""
    from motifdb.output.figures import of_activities, of_enrichments

    if isinstance(rows, ActivityRows):
        canvas = of_activities.DRAWINGS[figure](rows)
    else:
        canvas = of_enrichments.DRAWINGS[figure](rows)
    return canvas.as_element(), canvas.width


def _model_figure(model: Model) -> tuple[str, float]:
    from motifdb.output.figures.of_models import family_bars

    canvas = family_bars(model)
    return canvas.as_element(), canvas.width


def _arguments(snapshot: Snapshot, runs: Run | list[Run]) -> str:
    """Runs as they are typed in a shell."""
    return shlex.join(_reference(snapshot, run) for run in (runs if isinstance(runs, list) else [runs]))


def _reference(snapshot: Snapshot, run: Run) -> str:
    """Its name, with its kind if the name alone is ambiguous or would be taken for an option."""
    with suppress(UsageError):
        if not run.name.startswith("-") and run in find_runs(snapshot, run.name):
            return run.name
    return f"{run.kind}:{run.name}"
