import pytest


@pytest.fixture(params=[1, 3, 7, 1 << 20])
def any_block_size(request, monkeypatch):
    """Puts the edges of blocks everywhere in a small file."""
    monkeypatch.setattr("motifdb.formats.source.BLOCK_SIZE", request.param)
