"""TFEM's options. What they mean together is in `finder.py`."""

from dataclasses import dataclass

from motifdb.finders.options import FinderOptions
from motifdb.options import option

SHAPES = ("unimodal", "bimodal")

WIDTHS = "6-20"
"""The usual widths, according to the paper."""

ORDER = 3

EXTENSIONS = ("strands", "occurrence", "order", "palindrome")
"""The options that the paper's model does not have."""


@dataclass(frozen=True)
class TfemOptions(FinderOptions):
    width: int | str | None = option(None, str, f"A width, or a range. Default: {WIDTHS}, or that of --blocks.")
    shape: str | None = option(None, str, "unimodal or bimodal. Default: either.", choices=SHAPES)
    blocks: str | None = option(None, str, "Fixed change points, such as '1(3),2(11),1(3)'.")
    penalty: str | None = option(None, str, "l1 or l2. Default: l1 with --blocks, else l2.", choices=("l1", "l2"))
    lambda_: float = option(20.0, float, "The penalty's weight.", between=(0, 10_000))
    penalise_moderate: bool = option(False, bool, "With --blocks, penalise regime 2 as well.")
    strands: int | None = option(None, int, "1 or 2. Default: 2.", between=(1, 2))
    occurrence: str | None = option(
        None, str, "zoops (zero or one site per sequence) or oops (one). Default: zoops.", choices=("zoops", "oops")
    )
    order: int | None = option(None, int, f"The Markov background's order. Default: {ORDER}.", between=(0, 7))
    palindrome: bool | None = option(None, bool, "Only palindromes, or none. Default: either.")
    starts: int = option(100, int, "The starts of EM for each motif.", between=(1, None))
    windows: int = option(4000, int, "The windows tried as starts at each width.", between=(1, None))
    paper: bool = option(False, bool, "Use the published model and search, with no extension.")
