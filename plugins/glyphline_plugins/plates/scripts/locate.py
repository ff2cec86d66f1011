"""The step that fits a plate of another script, and tells whose it may be."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from glyphline import Array, Image, RecipePath, Region, about, step
from glyphline_plugins.plates.formats import named_countries, region_codes
from glyphline_plugins.plates.neural.locate import Plate, aligned_plate, candidate_of
from glyphline_plugins.plates.neural.sessions import MODELS, run
from glyphline_plugins.plates.scripts.catalogue import shipped

if TYPE_CHECKING:
    from glyphline_plugins.plates.scripts.country import Country

VERDICTS = 4
"""The usual aligner's. The log odds of Latin and of each shipped country follow them."""

_ALIGNER = MODELS / "script-aligner.onnx"
_MIN_CHANCE, _MIN_HEIGHT = 0.1, 6
_NAMED_CHANCE = 0.002
"""Where its region is named, a plate is read as such unless it is plainly something else."""

_UNNAMED_PLATE = 0.98
"""With no region named, a place must be this surely a plate. Real ones nearly always are."""

_ROUGH_SHARE = 0.25
"""Of `min_likeness`, which is enough while the plate's corners are still being fitted."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScriptPlate(Plate):
    """A plate to read as one of `country`, with the `chance` that it looks like one."""

    country: Country
    chance: float
    named: bool


def _country(file: Path) -> Country:
    from glyphline_plugins.plates.scripts.country import load_country  # slow, and seldom needed

    return load_country(file)


def _check(given: Mapping[str, Any]) -> None:
    for file in named_countries(given["formats"], region_codes(given["regions"])).values():
        _country(file).model()


@step("locate", check=_check)
def script_align(
    image: Image,
    *,
    regions: Annotated[
        str | tuple[str, ...], about('The regions to expect, such as "ir".', plain=True)
    ] = "",
    formats: Annotated[RecipePath | None, about("A TOML file that lists more countries.")] = None,
    min_score: Annotated[
        float, about("How much `plate-detect` must think a place a plate.", min=0, max=1)
    ] = 0.4,
    min_likeness: Annotated[
        float,
        about("How much it must look like a plate of a country that is not named.", min=0, max=1),
    ] = 0.12,
) -> list[Region]:
    """Rectify a plate in another script, at a place from `plate-detect` or in a crop.

    It gives the plate once for each named country that it may be from, and for the one that it
    looks most like. A small network knows the look of the shipped countries' plates.
    """
    candidate = candidate_of(image)
    if candidate.score < min_score and not candidate.whole:
        return []
    named = named_countries(formats, region_codes(regions))
    files, chances = shipped() | named, dict[Path, float]()

    def likely(least: float) -> list[str]:
        """Of the countries that are not named, only the likeliest is worth a reading."""
        unnamed = max(least, *chances.values())
        return [
            code
            for code, file in files.items()
            if chances.get(file, 1) >= (_NAMED_CHANCE if code in named else unnamed)
        ]

    def network(window: Array) -> list[Array]:
        points, verdicts = run("aligner", _ALIGNER, window)
        odds = np.exp(verdicts[VERDICTS:] - verdicts[VERDICTS:].max())
        chances.update(zip(shipped().values(), (odds[1:] / odds.sum()).tolist(), strict=True))
        # A Latin plate is turned down at the first look, which saves the others.
        is_latin = not likely(min_likeness * _ROUGH_SHARE)
        return [points, np.full(VERDICTS, -np.inf) if is_latin else verdicts[:VERDICTS]]

    if (plate := aligned_plate(image, _MIN_CHANCE, _MIN_HEIGHT, network)) is None:
        return []
    same = {field.name: getattr(plate, field.name) for field in fields(plate) if field.init}
    return [
        ScriptPlate(
            **same,
            country=_country(files[code]),
            chance=chances.get(files[code], 0),
            named=code in named,
        )
        for code in likely(min_likeness)
        if code in named or plate.score >= _UNNAMED_PLATE
    ]
