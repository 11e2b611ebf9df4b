import pytest

from motifdb.formats.motifs.readers import read_motifs
from motifdb.formats.source import Source


@pytest.fixture
def notes():
    return []


@pytest.fixture
def read(tmp_path, notes):
    """Read motifs from text or bytes, saved as `sample.txt`. The reader's warnings go to `notes`."""

    def read(content, format=None):
        path = tmp_path / "sample.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        motifs = read_motifs(source := Source(path), format)
        notes.extend(source.notes)
        return motifs

    return read
