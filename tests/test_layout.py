"""The package's layers."""

import ast
import re
from collections import Counter
from pathlib import Path

import motifdb

PACKAGE = Path(motifdb.__file__).parent
SOURCES = {path.relative_to(PACKAGE): path.read_text() for path in PACKAGE.rglob("*.py")}

LAYERS = [
    *("__main__", "cli", "commands", "__init__", "api", "output", "jobs", "ingest", "catalog"),
    *("analysis", "finders", "backgrounds", "scan", "formats", "dna", "jit"),
    *("workers", "signals", "progress", "options", "errors", "significance", "version"),
]
"""Each imports only from those after it."""


def layer(path):
    return path.parts[0].removesuffix(".py")


def imported_layers(text):
    """Wherever the import stands, inside a function or under TYPE_CHECKING too."""
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "imports are absolute"
            for alias in node.names:
                parts = f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
                package, name, *_ = [*parts.split("."), "__init__"]
                if package == "motifdb":
                    yield name if name in LAYERS else "__init__"


def test_imports_go_one_way():
    upward = [
        f"{path} imports {name}"
        for path, text in SOURCES.items()
        for name in imported_layers(text)
        if LAYERS.index(name) < LAYERS.index(layer(path))
    ]
    assert upward == []


def test_only_the_catalog_writes_sql_on_its_private_tables():
    private = re.compile(r"(FROM|JOIN|INTO|UPDATE) store\.|(snapshot|change)\.runs\(")
    assert {layer(path) for path, text in SOURCES.items() if private.search(text)} == {"catalog"}


def test_no_two_classes_share_a_name():
    names = Counter(name for text in SOURCES.values() for name in re.findall(r"^class ([A-Z]\w+)", text, re.MULTILINE))
    assert [name for name, count in names.items() if count > 1] == []
