"""The record of one change to a catalog."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from motifdb.catalog.runs.kinds import KINDS
from motifdb.catalog.runs.region_type import RegionType


class RunName(str):
    """A name that knows its run. A new run may be renamed as it is committed, and other runs' parameters with it."""

    run_id: int
    key: int


def with_names(value: Any, replacement: Callable[[RunName], object]) -> Any:
    """Parameters with each run's name replaced."""
    if isinstance(value, Mapping):
        return {name: with_names(item, replacement) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [with_names(item, replacement) for item in value]
    return replacement(value) if isinstance(value, RunName) else value


def as_json(value: object, sort_keys: bool = False) -> str:
    return json.dumps(value, sort_keys=sort_keys, default=lambda number: number.item())  # numpy's numbers


@dataclass(frozen=True)
class Run:
    """A stored run. `reused` is set when a call found its result already stored and did no work.

    `former_name` is set once a later version has taken the run's name.
    """

    run_id: int
    kind: str
    name: str
    summary: str
    parameters: Mapping[str, Any] = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    reused: bool = field(repr=False, compare=False)
    former_name: str | None = field(repr=False, compare=False)
    _catalog: Path = field(repr=False, compare=False)

    @property
    def region_type(self) -> RegionType | None:
        """How a region set was given. It is None for any other run."""
        if self.kind == "upstream":
            return RegionType.GENES
        return RegionType(self.parameters["given_as"]) if self.kind == "regions" else None

    def __str__(self) -> str:
        return f"{KINDS[self.kind].noun} '{self.name}'" + (f" (run {self.run_id})" if self.run_id > 0 else "")


def input_names(run: Run) -> list[str]:
    """The stored region sets that a discovery searched, or that an enrichment tested."""
    names = run.parameters["input" if run.kind == "discover" else "regions"]
    return names if isinstance(names, list) else [names]
