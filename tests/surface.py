"""What programs can rely on, one promise to a line. `python -m tests.surface` adds the new ones to `surface.txt`.

It never takes a line out. Do that by hand, and only with the upgrade step in CHANGELOG.md.
"""

import dataclasses
import inspect
import tempfile
from pathlib import Path

import typer

import motifdb
from motifdb import Catalog, Motif, Run, Scanner, cli
from motifdb.finders.plugins import definition, lookup, outputs

FILE = Path(__file__).with_suffix(".txt")


def commands(group=None, words=()):
    for name, command in (group or typer.main.get_command(cli.app)).commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, (*words, name))
        else:
            yield " ".join((*words, name)), command


def recorded():
    return set(FILE.read_text().splitlines())


def surface():
    return {line.strip() for part in (_command_line, _python, _views, _plug_ins) for line in part()}


def _command_line():
    for name, command in [("", typer.main.get_command(cli.app)), *commands()]:
        yield f"motifdb {name}"
        for place, argument in enumerate(p for p in command.params if not p.opts[0].startswith("-")):
            yield f"motifdb {name}: argument {place}, one"
            if argument.nargs < 0:
                yield f"motifdb {name}: argument {place}, several"
            if not argument.required:
                yield f"motifdb {name}: argument {place} is optional"
        for option in (p for p in command.params if p.opts[0].startswith("-")):
            takes = "nothing" if option.is_flag else option.type.name + " repeatedly" * option.multiple
            for flag in (*option.opts, *option.secondary_opts):
                yield f"motifdb {name}: {flag} takes {takes}"
                if not option.required:
                    yield f"motifdb {name}: {flag} defaults to {option.default!r}"


def _python():
    yield from (f"motifdb.{name}" for name in motifdb.__all__)
    yield from (
        f"{owner.__name__}.{field.name}"
        for owner in (Motif, Run)
        for field in dataclasses.fields(owner)
        if field.name[0] != "_"
    )
    for owner in (Catalog, Motif, Run, Scanner):
        for name in (
            name for name in dir(owner) if (name == "__init__" and owner is not Run) or not name.startswith("_")
        ):
            yield f"{owner.__name__}.{name}"
            if inspect.isroutine(member := getattr(owner, name)):
                for place, given in enumerate(inspect.signature(member).parameters.values()):
                    position = f" at {place}" * (given.kind in (given.POSITIONAL_OR_KEYWORD, given.VAR_POSITIONAL))
                    default = "" if given.default is given.empty else f"={given.default!r}"
                    yield f"{owner.__name__}.{name}({given.name}{default}): {given.kind.description}{position}"


def _views():
    with tempfile.TemporaryDirectory() as folder:
        catalog = Catalog(Path(folder, "catalog"))
        catalog.ingest_motifs("ACGT")
        query = "SELECT table_name, column_index, column_name, data_type FROM duckdb_columns() "
        for view, place, column, kind in catalog.sql(query + "WHERE schema_name = 'main' AND NOT internal").rows():
            yield f"view {view}: column {place} is {column} {kind}"


def _plug_ins():
    yield f"plug-ins: the entry point {lookup.GROUP}"
    yield from (f"plug-ins: the finder {name}" for name in lookup.SHIPPED)
    yield from (f"plug-ins: the key {key}" for key in definition._KEYS)
    yield from (f"plug-ins: the placeholder {name}" for name in definition.PLACEHOLDERS)
    yield from (f"plug-ins: the output format {name}" for name in outputs.FORMATS)


if __name__ == "__main__":
    FILE.write_text("".join(f"{line}\n" for line in sorted(recorded() | surface())))
