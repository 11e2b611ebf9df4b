"""Showing a `Catalog` method's options to `help`, to Jupyter and to `inspect`, and applying `threads`."""

import inspect
import textwrap
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from motifdb.options import Option, Options
from motifdb.threads import bounded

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
        method = _within_threads(method, declared["threads"]) if "threads" in declared else method
        vars(method)["__signature__"] = signature.replace(parameters=parameters)
        entries = "\n".join(f"{name}: {each.help}" for name, each in declared.items())
        method.__doc__ = f"{inspect.getdoc(method)}\n\nKeyword Args:\n{textwrap.indent(entries, '    ')}"
        return method

    return declare


def _within_threads(method: Method, option: Option) -> Method:
    @wraps(method)
    def call(*arguments: Any, **options: Any) -> Any:
        if (threads := options.get("threads")) is None:
            return method(*arguments, **options)
        option.check("threads", threads)
        with bounded(int(threads)):
            return method(*arguments, **options)

    return cast(Method, call)
