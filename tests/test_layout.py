"""The package's layers."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import motifdb

PACKAGE = Path(motifdb.__file__).parent
SOURCES = {path.relative_to(PACKAGE): path.read_text() for path in PACKAGE.rglob("*.py")}

LAYERS = [
    *(
        "__main__",
        "cli",
        "commands",
        "__init__",
        "api",
        "scanner",
        "output",
        "jobs",
        "declarations",
        "ingest",
        "catalog",
    ),
    *("models", "analysis", "finders", "backgrounds", "scan", "formats", "dna", "jit"),
    *("workers", "signals", "progress", "options", "threads", "errors", "significance", "version"),
]
"""Each imports only from those after it."""


def layer(path):
    return path.parts[0].removesuffix(".py")


def module(path):
    return ".".join(path.with_suffix("").parts).removesuffix(".__init__")


MODULES = {module(path): path for path in SOURCES}


def imported_files(text):
    """Wherever the import stands, inside a function or under TYPE_CHECKING too."""
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "imports are absolute"
            for alias in node.names:
                name = f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
                package, _, name = name.partition(".")
                if package == "motifdb":
                    yield MODULES.get(name) or MODULES[name.rpartition(".")[0] or "__init__"]


IMPORTS = {path: set(imported_files(text)) for path, text in SOURCES.items()}


def test_imports_go_one_way():
    upward = [
        f"{path} imports {other}"
        for path, others in IMPORTS.items()
        for other in others
        if LAYERS.index(layer(other)) < LAYERS.index(layer(path))
    ]
    assert upward == []


def test_no_files_import_each_other_in_a_circle():
    assert len(list(TopologicalSorter(IMPORTS).static_order())) == len(SOURCES)


def test_only_the_catalog_writes_sql_on_its_private_tables():
    private = re.compile(r"(FROM|JOIN|INTO|UPDATE) store\.|(snapshot|change)\.runs\(")
    assert {layer(path) for path, text in SOURCES.items() if private.search(text)} == {"catalog"}


def test_no_two_classes_share_a_name():
    """Unless one extends the other."""
    pattern = re.compile(r"^class ([A-Z]\w+)\b(?!\(\w+\.\1\))", re.MULTILINE)
    names = Counter(name for text in SOURCES.values() for name in pattern.findall(text))
    assert [name for name, count in names.items() if count > 1] == []
