"""What a file's bytes show it to be: text in some encoding, or something else, with what to do about it."""

import re

_SIGNATURES = {
    b"PK\x03\x04": "a zip archive or a Word file; unpack it, or save it as plain text",
    b"\xd0\xcf\x11\xe0": "a Word or other Office file; save it as plain text",
    b"{\\rtf": "rich text (RTF); save it as plain text",
    b"%PDF-": "a PDF document, not a text file",
    b"\x1f\x8b": "compressed twice; unpack it once with `gunzip`",
    b"\xeb\xf2\x89\x87": "a bigBed file; convert it with `bigBedToBed`",
    b"\x26\xfc\x8f\x88": "a bigWig file; convert it with `bigWigToBedGraph`",
    b"\x43\x27\x41\x1a": "a 2bit genome, where a text file was expected",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")


def encoding_of(content: bytes) -> str | None:
    """The encoding in charset-normalizer's spelling, or None if none fits.

    Left to choose freely, the library takes many a short table for Chinese. So UTF-16 without its mark is a candidate
    only among zero bytes. Otherwise it is given no text to judge, and takes the first candidate that is valid.
    """
    if content.isascii() and b"\0" not in content:
        return "ascii"
    from charset_normalizer import from_bytes

    if content.count(0) > len(content) / 8:
        candidates, judged = ["utf_32", "utf_16", "utf_16_le", "utf_16_be"], 512
    else:
        candidates, judged = ["utf_16", "utf_8", "cp1252", "latin_1"], 1
    matches = from_bytes(content, 1, judged, threshold=100, cp_isolation=candidates, preemptive_behaviour=False)
    return best.encoding if (best := matches.best()) else None


def binary_kind(start: bytes) -> str | None:
    """What a file that starts so is, and what to do with it, if it is not text."""
    for signature, kind in _SIGNATURES.items():
        if start.startswith(signature):
            return kind
    if start[257:262] == b"ustar" and b"\0" in start:
        return "a tar archive; unpack it and name the files inside"
    if not (encoding := encoding_of(start)):
        return "binary, or UTF-16 that is damaged; expected a text file"
    text = start.decode(encoding)
    return "binary, where a text file was expected" if len(_CONTROL.findall(text)) > len(text) / 20 else None
