"""Showing a `Catalog` method's options to `help`, to Jupyter and to `inspect`."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from motifdb.options import Options

Method = TypeVar("Method", bound=Callable[..., Any])


def takes(options: type[Options]) -> Callable[[Method], Method]:
    """Spell out a method's `**options` in its signature and at the end of its docstring.

    Keywords under another name, such as `**finder_options`, are open-ended, and so stay in the signature too.
    """

    def declare(method: Method) -> Method:
        signature, declared = inspect.signature(method), options.declared()
        *own, rest = signature.parameters.values()
        keywords = [inspect.Parameter(name, rest.KEYWORD_ONLY, default=each.default) for name, each in declared.items()]
        parameters = [*own, *keywords, *([rest] if rest.name != "options" else [])]
        vars(method)["__signature__"] = signature.replace(parameters=parameters)
        entries = "\n".join(f"{name}: {each.help}" for name, each in declared.items())
        method.__doc__ = f"{inspect.getdoc(method)}\n\nKeyword Args:\n{textwrap.indent(entries, '    ')}"
        return method

    return declare
