"""Making a command's flags and help from its declared options."""

import inspect
import logging
import os
from collections.abc import Callable
from functools import wraps
from itertools import chain
from typing import Annotated, Any

import typer

from motifdb.api import Catalog
from motifdb.commands.shared import CatalogPath, Quiet, stored_names
from motifdb.options import Option, Options, flag
from motifdb.output.destination import require_not_input

Command = Callable[..., None]

_NEVER_FILES = {"output", "format", "name", "names", "by", "factor", "scan", "figure"}


def command(options: type[Options] = Options, *finders: type[Options]) -> Callable[[Command], Command]:
    """Make a function such as `scan(catalog, motifs, output, **options)` fit for typer.

    Its first parameter gets the `Catalog` that `--catalog` names. In place of `**options`, typer sees a flag for each
    declared option. The flags of `finders` are listed apart in the help, and are None unless they are given.
    """

    def declare(function: Command) -> Command:
        @wraps(function)
        def run(catalog: Any, quiet: bool, **given: Any) -> None:
            if quiet:
                logging.getLogger("motifdb").setLevel(logging.WARNING)
            _spare_inputs(given)
            if (given.get("threads") or 0) > 0:  # polars sizes its one pool when it is first used.
                os.environ.setdefault("POLARS_MAX_THREADS", str(given["threads"]))
            function(Catalog(catalog), **given)

        _, *own = (each for each in inspect.signature(function).parameters.values() if each.kind != each.VAR_KEYWORD)
        last = [each for each in own if each.name in ("format", "output")]
        of_finders = {name: option for finder in finders for name, option in finder.declared().items()}
        parameters = [
            *(each for each in own if each not in last),
            *(_parameter(name, option) for name, option in options.declared().items()),
            *(_finder_parameter(name, option) for name, option in of_finders.items()),
            *(_keyword(each.name, each.default, each.annotation) for each in last),
            _keyword("catalog", None, CatalogPath),
            _keyword("quiet", False, Quiet),
        ]
        vars(run)["__signature__"] = inspect.Signature(parameters)
        run.__annotations__ = {each.name: each.annotation for each in parameters}
        return run

    return declare


def _spare_inputs(given: dict[str, Any]) -> None:
    """Refuse an --output that is a file which one of the other arguments names."""
    values = (
        value if isinstance(value, list) else [value] for name, value in given.items() if name not in _NEVER_FILES
    )
    require_not_input(given.get("output"), chain.from_iterable(values))


def _parameter(name: str, option: Option) -> inspect.Parameter:
    is_list = option.kind is list
    kind: Any = list[str] if is_list else option.kind
    described = typer.Option(
        *option.flags or [flag(name)],
        help=option.help + " It may be repeated." * is_list,
        metavar=option.metavar,
        autocompletion=stored_names if option.stored else None,
    )
    return _keyword(name, None if is_list else option.default, Annotated[kind | None, described])


def _finder_parameter(name: str, option: Option) -> inspect.Parameter:
    return _keyword(name, None, Annotated[option.kind | None, typer.Option(finder_flag(name, option), hidden=True)])


def finder_flag(name: str, option: Option) -> str:
    """A flag that is on by default, or left to the finder, also has a form that turns it off."""
    negatable = option.kind is bool and option.default is not False
    return f"{flag(name)}/{flag('no_' + name)}" if negatable else flag(name)


def _keyword(name: str, default: Any, annotation: Any) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
