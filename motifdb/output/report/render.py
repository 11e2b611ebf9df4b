"""Filling in the templates. Whatever a user named is escaped, so it stays text."""

from collections.abc import Iterator

from jinja2 import Environment, PackageLoader, StrictUndefined

from motifdb.dna.logo import GLYPHS, letters
from motifdb.errors import plural, printable
from motifdb.output.report.logos import aligned
from motifdb.version import __version__


def render(template: str, **values: object) -> Iterator[str]:
    environment = Environment(
        loader=PackageLoader("motifdb.output.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(glyphs=GLYPHS, letters=letters, aligned=aligned, plural=plural, version=__version__)
    environment.filters["printable"] = printable
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template(template).generate(values)
