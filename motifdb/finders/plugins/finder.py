"""A definition as a finder: write the input, run the program in a folder of its own, and read the result."""

import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from motifdb.dna.background import Background
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError
from motifdb.finders.context import LoadedOptions, OptionLookup
from motifdb.finders.finding import Finding
from motifdb.finders.options import parse_widths, spell_widths
from motifdb.finders.plugins import inputs
from motifdb.finders.plugins.definition import PluginDefinition
from motifdb.finders.plugins.findings import PluginInput
from motifdb.finders.plugins.lookup import find_plugin
from motifdb.finders.plugins.options import PluginOptions
from motifdb.finders.plugins.outputs import ReportedMotif
from motifdb.finders.plugins.process import STDERR, STDOUT, printed_words, run_program
from motifdb.finders.protocol import Finder
from motifdb.formats.source import Source

FILES = {"input": "input.fa", "background": "background.fa", "background_model": "background.txt"}


@dataclass(frozen=True, kw_only=True)
class Plugin(PluginOptions, Finder):
    definition: PluginDefinition

    def __post_init__(self) -> None:
        if not self.time_limit > 0:
            raise UsageError(f"--time-limit must be a number of seconds above 0, not {self.time_limit}.")
        if self.width is not None and self.definition.width is None:
            raise UsageError("this finder does not take --width.")
        if len(self._widths) > 1 and "width" in self.definition.placeholders:
            raise UsageError("this finder searches one width at a time; give one, such as --width 8.")

    @classmethod
    def load_options(cls, name: str, given: Mapping[str, Any], lookup: OptionLookup) -> LoadedOptions:
        definition, parameters, files = find_plugin(name)
        return LoadedOptions(definition.name, {**given, "definition": definition}, parameters, files)

    def used(self, background: Callable[[], Background]) -> dict[str, Any]:
        """The time limit cannot change a result."""
        return {} if self.definition.width is None else {"width": spell_widths(self._widths)}

    @property
    def _widths(self) -> range:
        width = self.definition.width if self.width is None else self.width
        return range(1, 2) if width is None else parse_widths(width)

    def find(
        self, sequences: SequenceSet, background: Background, *, motifs: int, seed: int, threads: int
    ) -> list[Finding]:
        searched = PluginInput(sequences, inputs.searchable(sequences, self._widths[0]), background)
        if not searched.indexes:
            raise UsageError(f"The sequences are too short to search for a motif of width {self._widths[0]}.")
        try:
            with tempfile.TemporaryDirectory(prefix="motifdb-", ignore_cleanup_errors=True) as temporary:
                folder = Path(temporary)
                self._write_inputs(folder, searched, seed)
                widths = {"width": self._widths[0], "min_width": self._widths[0], "max_width": self._widths[-1]}
                command = self.definition.command(
                    {"motifs": motifs, "seed": seed, "threads": threads, **FILES, **widths}
                )
                run_program(command, folder, self.time_limit, self.definition.environment)
                reported = self._read_output(folder)
            return [searched.finding(each) for each in reported[:motifs]]
        except (UsageError, OSError) as error:
            raise UsageError(f"The finder {self.definition.name} failed: {error}") from error

    def _write_inputs(self, folder: Path, searched: PluginInput, seed: int) -> None:
        """Only the files that the arguments ask for are made."""
        texts = {
            "input": inputs.input_fasta(searched.sequences, searched.indexes),
            "background": inputs.background_fasta(searched.background, searched.sequences, seed),
            "background_model": inputs.background_model(searched.background),
        }
        for placeholder in texts.keys() & self.definition.placeholders:
            with (folder / FILES[placeholder]).open("w") as file:
                file.writelines(texts[placeholder])

    def _read_output(self, folder: Path) -> list[ReportedMotif]:
        output = self.definition.output
        path = folder / (output or STDOUT)
        if not path.is_file() or not path.stat().st_size:
            raise UsageError(f"it wrote nothing to {output or 'standard output'}.{printed_words(folder / STDERR)}")
        source = Source(path)
        source.label, source.stem = f"its output {output}" if output else "its output", self.definition.name
        return self.definition.read(source)
