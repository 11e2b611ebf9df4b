import bz2
import gzip
import hashlib
import io
import logging
import lzma
import os
import random
import tarfile
import threading
import zipfile

import pytest
from xopen import xopen

from motifdb.errors import UsageError
from motifdb.formats import limits
from motifdb.formats.source import Source
from tests.mutation import read_mutants

TEXT = "GAL1\tcafé €\n\nGAL2\n"
LINES = [(1, "GAL1\tcafé €"), (2, ""), (3, "GAL2")]
SAVED = {
    "plain": TEXT.encode(),
    "gzip": gzip.compress(TEXT.encode()),
    "bgzip": b"".join(gzip.compress(part) for part in (TEXT.encode()[:9], TEXT.encode()[9:], b"")),
    "bz2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "no final newline": TEXT[:-1].encode(),
    "dos end mark": TEXT.encode() + b"\x1a",
    "marks of joined files": ("\ufeff" + TEXT.replace("GAL2", "\ufeffGAL2")).encode(),
    "gzipped utf-16 with crlf": gzip.compress(TEXT.replace("\n", "\r\n").encode("utf-16")),
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_gives_the_same_text(source_of, any_block_size, form):
    source = source_of(SAVED[form])
    assert list(source.lines()) == LINES
    assert b"".join(source.blocks()) == TEXT.encode()
    assert source.head == TEXT
    assert source.sha256 == hashlib.sha256(SAVED[form]).hexdigest()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("word", ["café", "\xa0", "µM", "°C", "Größe", "“x”", "±"])
def test_short_files_are_decoded_rightly(source_of, encoding, word):
    for text in (f"GAL1{word}\nGAL2\n", f">s1 {word}\nACGT\n", f"chr1\t100\t200\t{word}\t5\t+\n"):
        assert source_of(text.encode(encoding)).head == text


def test_the_first_accent_may_come_after_the_first_block(source_of):
    source = source_of(b"GAL1\n" * 300_000 + "café\n".encode("cp1252"))
    assert b"".join(source.blocks()).endswith("GAL1\ncafé\n".encode())


def test_compression_is_told_by_content_and_not_by_name(tmp_path, source_of):
    with xopen(tmp_path / "genes.zst", "wb", threads=0) as file:
        file.write(TEXT.encode())
    for content in (TEXT, SAVED["xz"], (tmp_path / "genes.zst").read_bytes()):
        assert source_of(content, "genes.gz").head == TEXT


def test_a_guessed_code_page_is_noted_once(source_of, caplog):
    caplog.set_level(logging.INFO, "motifdb")
    assert source_of(TEXT).head == TEXT
    source = source_of("café".encode("latin-1"))
    assert source.head == "café\n"
    assert list(source.lines()) == [(1, "café")]
    assert caplog.text.count("Windows-1252") == 1


def test_standard_input_can_be_read_again_and_leaves_no_file(monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(SAVED["gzip"])))
    source = Source("-")
    assert (source.label, source.stem) == ("standard input", "stdin")
    assert list(source.lines()) == list(source.lines()) == LINES
    del source
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes")
def test_a_pipe_can_be_read_again(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_bytes, args=[TEXT.encode()], daemon=True).start()
    source = Source(tmp_path / "pipe")
    assert list(source.lines()) == list(source.lines()) == LINES


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("yeast.fa.gz", "yeast"),
        ("sacCer3.2bit", "sacCer3"),
        ("NC_000913.3.gbff.GZ", "NC_000913.3"),
        ("NC_000913.3", "NC_000913.3"),
        ("a.b.narrowPeak", "a.b"),
        ("peaks.gz", "peaks"),
        (".genes", ".genes"),
    ],
)
def test_stem(source_of, name, stem):
    assert source_of(TEXT, name).stem == stem


def zipped():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", TEXT)
    return buffer.getvalue()


LONG = random.Random(0).randbytes(50_000).hex("\n", 30).encode()
REFUSED = {
    "empty": (b"", "is empty"),
    "blank": (b" \r\n\n", "is empty"),
    "empty gzip": (gzip.compress(b""), "is empty"),
    "cut gzip": (gzip.compress(LONG)[:-500], "truncated"),
    "cut bz2": (bz2.compress(LONG)[:-500], "truncated"),
    "cut xz": (lzma.compress(LONG)[:-500], "truncated"),
    "wrong checksum": (gzip.compress(LONG)[:-8] + bytes(8), "damaged"),
    "gzip twice": (gzip.compress(SAVED["gzip"]), "compressed twice"),
    "xlsx": (zipped(), "save it as CSV"),
    "tar": (gzip.compress(tarfile.TarInfo("a.fa").tobuf()), "tar archive"),
    "rtf": (b"{\\rtf1\\ansi GAL1}", "plain text"),
    "binary": (random.Random(0).randbytes(2000), "binary"),
    "late zeros": (LONG + bytes(10), "zero bytes"),
    "cut utf-16": (TEXT.encode("utf-16")[:-1], "UTF-16 that is damaged"),
    "long cut utf-16": (LONG.decode().encode("utf-16")[:-1], "not valid UTF-16"),
}


@pytest.mark.parametrize("form", REFUSED)
def test_refusals_name_the_file_and_the_cause(source_of, form):
    content, cause = REFUSED[form]
    with pytest.raises(UsageError, match=f"input: .*{cause}"):
        list(source_of(content).lines())


def test_paths_that_cannot_be_read(tmp_path):
    (tmp_path / "file").write_text(TEXT)
    for path, cause in [("absent", "no such file"), (".", "folder"), ("file/below", "cannot be read")]:
        with pytest.raises(UsageError, match=cause):
            Source(tmp_path / path)


def test_a_long_line_is_refused_by_number(source_of, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE", 100)
    monkeypatch.setattr("motifdb.formats.source.BLOCK_SIZE", 16)
    assert len(list(source_of("a\n" + "b" * 100 + "\nc").lines())) == 3
    with pytest.raises(UsageError, match="line 2: the line is longer"):
        list(source_of("a\n" + "b" * 101 + "\nc").lines())


def test_expansion_is_bounded_by_the_compressed_size(source_of, monkeypatch):
    monkeypatch.setattr(limits, "FREE_EXPANSION", 1000)
    assert b"".join(source_of(gzip.compress(LONG)).blocks()) == LONG + b"\n"
    with pytest.raises(UsageError, match="expands beyond the limit"):
        list(source_of(gzip.compress(b"N" * 3_000_000)).blocks())


@pytest.mark.slow
def test_a_cohort_vcf_may_expand_without_limit(motifdb, toy, monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "FREE_EXPANSION", 2_000_000)
    bases, calls = toy.chromosomes["chrI"], "\t0|0" * 100_000
    rows = (f"chrI\t{at + 1}\t.\t{bases[at]}\t{'AC'[bases[at] == 'A']}\t.\t.\t.\tGT{calls}\n" for at in range(50, 70))
    (tmp_path / "cohort.vcf.gz").write_bytes(gzip.compress(("##fileformat=VCFv4.2\n" + "".join(rows)).encode()))
    assert "of 20 alleles" in motifdb("variants", "cohort.vcf.gz", toy.word).err


@pytest.mark.parametrize("form", ["plain", "bgzip", "utf-16"])
def test_mutants(tmp_path, form):
    for lines in read_mutants(SAVED[form], lambda source: list(source.lines()), tmp_path):
        assert [number for number, _ in lines] == list(range(1, len(lines) + 1))
        assert not any(set(line) & set("\r\n\0") for _, line in lines)
