"""A model as JSON."""

import json
from dataclasses import asdict

import numpy as np

from motifdb.models.model import Model, Term


def model_text(model: Model) -> str:
    return json.dumps(asdict(model), default=np.ndarray.tolist)


def parse_model(text: str | bytes) -> Model:
    data = json.loads(text)
    terms = [Term(**term | {"odds": np.array(term["odds"])}) for term in data["terms"]]
    return Model(**data | {"terms": terms} | {name: np.array(data[name]) for name in ("profile", "composition")})
