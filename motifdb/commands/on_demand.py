"""Building only the command that is typed.

Typer turns the parameters of every command into options before it reads the command line. That adds a tenth to the
time of a small query, and grows with each new command.
"""

import inspect
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import typer
from typer.core import TyperGroup
from typer.models import CommandInfo

from motifdb.commands.shared import group


class _Commands(Mapping[str, Any]):
    """The commands of some applications by name, each built when it is looked up. A named one is a subgroup."""

    def __init__(self, applications: Sequence[typer.Typer]) -> None:
        self.declared: dict[str, CommandInfo | typer.Typer] = {}
        for application in applications:
            if isinstance(application.info.name, str):
                self.declared[application.info.name] = application
                continue
            for info in application.registered_commands:
                self.declared[info.name or getattr(info.callback, "__name__", "").replace("_", "-")] = info

    def __getitem__(self, name: str) -> Any:
        application = declared = self.declared[name]
        if isinstance(declared, CommandInfo):
            application = group()
            application.registered_commands.append(declared)
        assert isinstance(application, typer.Typer)
        return typer.main.get_command(application)

    def __iter__(self) -> Iterator[str]:
        return iter(self.declared)

    def __len__(self) -> int:
        return len(self.declared)

    def summaries(self) -> Iterator[tuple[str, str]]:
        """The name and the first line of help of each command that is not hidden."""
        for name, declared in self.declared.items():
            if isinstance(declared, typer.Typer):
                yield name, str(declared.info.help)
            elif not declared.hidden:
                yield name, (inspect.getdoc(declared.callback) or "").partition("\n")[0]


def on_demand(*applications: typer.Typer) -> type[TyperGroup]:
    """The class of a group that has the commands of these applications."""

    class Group(TyperGroup):
        commands: Any

        def __init__(self, **settings: Any) -> None:
            super().__init__(**settings)
            self.commands = _Commands(applications)

        def list_commands(self, ctx: Any) -> list[str]:
            return list(self.commands)

        def format_commands(self, ctx: Any, formatter: Any) -> None:
            with formatter.section("Commands"):
                formatter.write_dl(list(self.commands.summaries()))

    return Group
