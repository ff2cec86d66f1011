"""The step that reads a line with a taught model."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from pydantic import AfterValidator, Field

from glyphline import Array, Image, Mask, Reading, RecipePath, about, step
from glyphline_plugins.common.ctc import Hypothesis, beam_search, characters
from glyphline_plugins.common.details import ALTERNATIVES
from glyphline_plugins.common.order import as_written
from glyphline_plugins.common.patterns import fullmatch
from glyphline_plugins.common.shipped import shipped_models
from glyphline_plugins.taught.agreement import agreed
from glyphline_plugins.taught.model import SUFFIX, Model, load_model

_SHIPPED = shipped_models(SUFFIX)
_MOST_ALTERNATIVES = 4
_BEAM, _PATTERN_BEAM = 8, 32
_MISFIT = 0.4  # the most confidence of a text that breaks the pattern


def read_features(model: Model, features: Array, image: Image) -> Reading | None:
    """Read a line from its features, whose steps span the image's width."""
    return _read(model, features, image, None)[0]


def read_for_vote(
    model: Model, features: Array, image: Image, pattern: re.Pattern[str] | None
) -> Reading | None:
    """Work like `read_features`, but give the characters their chances within the pattern."""
    reading, texts = _read(model, features, image, pattern)
    allowed = {text: p for text, p in texts.items() if pattern and fullmatch(pattern, text)}
    return reading and agreed(reading, allowed or texts, only_these=bool(allowed))


def _read(
    model: Model, features: Array, image: Image, pattern: re.Pattern[str] | None
) -> tuple[Reading | None, dict[str, float]]:
    probabilities = model.head.probabilities(features)
    ranked: dict[str, Hypothesis] = {}
    chances: dict[str, float] = {}
    for hypothesis in beam_search(probabilities, _PATTERN_BEAM if pattern else _BEAM):
        written = as_written([model.symbols[symbol] for symbol in hypothesis.symbols], model.order)
        text = " ".join("".join(symbol for _, symbol in written).split())
        ranked.setdefault(text, hypothesis)
        chances[text] = min(1.0, chances.get(text, 0.0) + hypothesis.probability)
    texts = sorted(chances, key=lambda text: -chances[text])
    if not texts or not texts[0]:
        return None, chances
    best = next((text for text in texts if text and pattern and fullmatch(pattern, text)), texts[0])
    seen = [model.symbols[symbol] for symbol in ranked[best].symbols]
    inked = (place for place, symbol in enumerate(seen) if symbol.strip())
    found = dict(
        zip(inked, characters(ranked[best], probabilities, model.symbols, image), strict=True)
    )
    others = [[text, round(chances[text], 4)] for text in texts if text and text != best]
    trust = model.familiar.trust(model.head, features) if model.familiar else 1.0
    valid = None
    if pattern and not fullmatch(pattern, best):
        valid, trust = False, trust * _MISFIT
    elif pattern and trust * chances[best] > 0.5:
        valid = True
    reading = Reading(
        best,
        trust * chances[best],
        image.source_quad(),
        tuple(
            replace(found[place], text=symbol)
            for place, symbol in as_written(seen, model.order)
            if place in found
        ),
        valid=valid,
        details={"alternatives": others[:_MOST_ALTERNATIVES]},
    )
    return reading, chances


def _shipped(name: str) -> str:
    if name not in _SHIPPED:
        raise ValueError(f"the shipped models are: {', '.join(_SHIPPED)}")
    return name


_Model: TypeAlias = Annotated[
    Annotated[str, AfterValidator(_shipped)] | RecipePath, Field(union_mode="left_to_right")
]


def _loaded(model: str | Path) -> Model:
    return load_model(_SHIPPED[model] if isinstance(model, str) else model)


def _check(parameters: Mapping[str, Any]) -> None:
    _loaded(parameters["model"])


@step("recognise", check=_check, gives=[ALTERNATIVES])
def taught(
    line: Image | Mask,
    *,
    model: Annotated[_Model, about("A file from `glyphline teach`, or a shipped model's name.")],
    pattern: Annotated[
        re.Pattern[str] | None,
        about("A regular expression. The likeliest text that matches it whole is preferred."),
    ] = None,
    stretch: Annotated[
        float, about("Scales the line's width, beyond what the model does.", min=0.2, max=4)
    ] = 1.0,
) -> Reading | None:
    """Read one line of text with a model that was taught from labelled pictures.

    `details["alternatives"]` ranks the other likely texts. A line that is unlike the taught ones,
    or that breaks the `pattern`, is never sure. `valid` is true if the text matches the pattern
    and is more likely right than wrong, and false if no likely text matches.
    """
    pixels = line.labels if isinstance(line, Mask) else line.pixels
    if (pixels == pixels[0, 0]).all():
        return None
    loaded = _loaded(model)
    return read_for_vote(loaded, loaded.features(pixels, stretch), line.image, pattern)
