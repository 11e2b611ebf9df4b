"""A model as JSON: names and numbers, which are checked as they are read."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from motifdb.dna.arrays import Floats
from motifdb.models.composition import PRIOR_WIDTHS
from motifdb.models.model import OTHER_PARTS, Learnt, Model, Term, Validation
from motifdb.models.sites import WIDEST, Weighing
from motifdb.models.words import WORD_COUNT

FORMAT, VERSION = "motifdb model", 1
WIDEST_WINDOW, MOST_TERMS, LARGEST = 2000, 10_000, 1e6


def model_text(model: Model) -> str:
    data: dict[str, Any] = {"format": FORMAT, "version": VERSION, **asdict(model)}
    for term in data["terms"]:
        del term["motif_id"]
    return json.dumps(data, default=np.ndarray.tolist, separators=(",", ":"), allow_nan=False) + "\n"


def parse_model(text: str | bytes) -> Model:
    """A ValueError says what is wrong with the text."""
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError("it is not JSON, or is cut short") from error
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise ValueError(f"it lacks the mark '{FORMAT}'")
    if data.get("version") != VERSION:
        raise ValueError(f"its format is version {data.get('version')}, and this release reads version {VERSION}")
    if not (width := _number(data, "width", 1, WIDEST_WINDOW)).is_integer():
        raise ValueError("'width' must be a whole number")
    weighings = [
        Weighing(_text(each, "place"), _number(each, "power", 0, 1), _array(each, "profile", [int(width) + 1], 0, 1))
        for each in _objects(data, "weighings", 10)
    ]
    terms = [_term(each) for each in _objects(data, "terms", MOST_TERMS)]
    places = {weighing.place for weighing in weighings}
    if len(places) < len(weighings) or any(term.place not in places for term in terms):
        raise ValueError("each term's 'place' must be that of one of the 'weighings'")
    if not isinstance(tried := data.get("validation"), dict) or tried.get("learnt") not in list(Learnt):
        raise ValueError(f"'validation' must say what was 'learnt': {', '.join(Learnt)}")
    areas = (_number(tried, name, 0, 1) for name in ("auroc", "composition_auroc", "motif_auroc"))
    return Model(
        width=int(width),
        weighings=weighings,
        terms=terms,
        word_weights=_array(data, "word_weights", [WORD_COUNT if data.get("word_weights") else 0]),
        usual_composition=_array(data, "usual_composition", [len(PRIOR_WIDTHS)]),
        composition_weights=_array(data, "composition_weights", [len(PRIOR_WIDTHS)]),
        constant=_number(data, "constant"),
        other_importance=_array(data, "other_importance", [len(OTHER_PARTS)]),
        validation=Validation(next(areas), next(areas), next(areas), Learnt(tried["learnt"])),
    )


def _term(data: Mapping[str, Any]) -> Term:
    rows = data.get("probabilities")
    width = min(max(len(rows), 1), WIDEST) if isinstance(rows, list) else 1
    return Term(
        name=_text(data, "name"),
        family=_text(data, "family"),
        probabilities=_array(data, "probabilities", [width, 4], 1e-6, 1),
        place=_text(data, "place"),
        weight=_number(data, "weight"),
        importance=_number(data, "importance"),
    )


def _objects(data: Mapping[str, Any], key: str, most: int) -> list[dict[str, Any]]:
    found = data.get(key)
    if not isinstance(found, list) or len(found) > most or not all(isinstance(each, dict) for each in found):
        raise ValueError(f"'{key}' must be a list of up to {most:,} objects")
    return found


def _text(data: Mapping[str, Any], key: str) -> str:
    if not isinstance(text := data.get(key), str):
        raise ValueError(f"'{key}' must be text")
    return text.encode(errors="replace").decode()


def _number(data: Mapping[str, Any], key: str, lowest: float = -LARGEST, highest: float = LARGEST) -> float:
    return float(_array(data, key, [], lowest, highest))


def _array(
    data: Mapping[str, Any], key: str, shape: list[int], lowest: float = -LARGEST, highest: float = LARGEST
) -> Floats:
    try:
        values = np.array(data.get(key))
    except ValueError:  # Its rows differ in length.
        values = np.array(None)
    is_shaped = values.dtype.kind in "if" and list(values.shape) == shape
    if not (is_shaped and ((values >= lowest) & (values <= highest)).all()):
        what = f"{' by '.join(f'{size:,}' for size in shape)} numbers" if shape else "a number"
        raise ValueError(f"'{key}' must be {what} from {lowest:g} to {highest:g}")
    return values.astype(np.float64)
