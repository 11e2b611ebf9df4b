import pytest

from motifdb.formats.motifs import read_motifs
from motifdb.formats.source import Source


@pytest.fixture
def read(tmp_path):
    """Read motifs from text or bytes, saved as `sample.txt`."""

    def read(content, format=None):
        path = tmp_path / "sample.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_motifs(Source(path), format)

    return read
