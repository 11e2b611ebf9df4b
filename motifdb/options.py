"""How an option is declared and checked, for commands and finders alike."""

import inspect
from collections.abc import Collection
from dataclasses import Field, dataclass, field, fields, is_dataclass
from functools import cache
from numbers import Integral, Real
from typing import Any, TypeVar, dataclass_transform

from motifdb.errors import UsageError
from motifdb.threads import BOUND, cores


@dataclass(frozen=True)
class Option:
    """All that is said of one option. A default of None depends on other things, and the help must say how."""

    default: Any
    kind: type
    """What the command line parses the value as. A `list` may be given several times."""
    help: str
    choices: Collection[object] | None = None
    between: tuple[float, float | None] | None = None
    """The ends of a number's range. None leaves the upper one open."""
    flags: tuple[str, ...] = ()
    """Its spellings on the command line, where they do not follow from its name."""
    metavar: str | None = None
    stored: bool = False
    """Whether the shell completes it with the catalog's names."""

    def check(self, name: str, value: Any) -> None:
        if self.choices or self.kind is bool:
            require_choice(flag(name), value, self.choices or (True, False))
        if self.between:
            require_between(flag(name), value, *self.between, whole=self.kind is int)


def option(default: Any, kind: type, help: str, **more: Any) -> Any:
    """A field of a subclass of `Options`."""
    return field(default=default, metadata={"option": Option(default, kind, help, **more)})


class Options:
    """The base of a command's or a finder's options. Each value is checked, and None stands for the default."""

    def __init__(self, **given: Any) -> None:
        if strays := given.keys() - self.declared().keys():
            raise TypeError(f"got an unexpected keyword argument {min(strays)!r}")
        vars(self).update(given)
        self.__post_init__()

    def __post_init__(self) -> None:
        for name, declared in self.declared().items():
            if (value := getattr(self, name)) is None:
                object.__setattr__(self, name, declared.default)
            else:
                declared.check(name, value)

    @classmethod
    @cache
    def declared(cls) -> dict[str, Option]:
        """In the order of the help: a class's own options, and then those of its bases."""
        own: tuple[Field[Any], ...] = fields(cls) if is_dataclass(cls) else ()
        found = {each.name: each.metadata["option"] for each in own if each.metadata}
        names = (name for base in cls.__mro__ for name in inspect.get_annotations(base))
        return {name: found[name] for name in names if name in found}


Declared = TypeVar("Declared", bound=Options)


@dataclass_transform(kw_only_default=True, frozen_default=True)
def declaration(options: type[Declared]) -> type[Declared]:
    """Make a command's options a dataclass. Writing methods for each would add 0.01 s to every start."""
    options.__doc__ = options.__doc__ or "Options."  # Or else one is made from its signature.
    return dataclass(init=False, kw_only=True, eq=False, repr=False)(options)


def flag(name: str) -> str:
    """The command line's spelling of a keyword: `start_from` is `--start-from`, and `lambda_` is `--lambda`."""
    return "--" + name.rstrip("_").replace("_", "-")


def require_between(option: str, value: float, low: float, high: float | None = None, *, whole: bool = False) -> None:
    number = isinstance(value, Integral if whole else Real)
    if not (number and value >= low and (high is None or value <= high)):
        allowed = f"at least {low:,}" if high is None else f"from {low:,} to {high:,}"
        kind = "a whole number, " if whole and not number else ""
        raise UsageError(f"{option} must be {kind}{allowed}, not {repr(value) if isinstance(value, str) else value}.")


def require_probability(option: str, value: float) -> None:
    if not 0 < value <= 1:
        raise UsageError(f"{option} must be above 0 and at most 1, not {value}.")


def require_choice(option: str, value: object, choices: Collection[object]) -> None:
    if value not in choices:
        raise UsageError(f"{option} must be one of {', '.join(map(str, choices))}, not '{value}'.")


def thread_count(threads: int | None) -> int:
    """The number asked for, or else the bound of the call under way, or else every core."""
    return threads or BOUND.get() or cores()
