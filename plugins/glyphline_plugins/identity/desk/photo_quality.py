"""The step that says whether a document should be photographed again, and why."""

from bisect import bisect
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from itertools import accumulate, groupby
from math import dist
from statistics import median
from typing import Any, TypeAlias

import numpy as np

from glyphline import Image, Quad, Reading, as_quad, step
from glyphline_plugins.identity import details as keys
from glyphline_plugins.identity.cards.card_lines import is_zone, lies_on, with_shades
from glyphline_plugins.identity.cards.outline import inside
from glyphline_plugins.identity.desk.flaws import Strip
from glyphline_plugins.identity.zones.layouts import LAYOUTS

Causes: TypeAlias = dict[str, list[str]]

TOUCHED = 0.5  # the most confidence of a value that may go on out of sight
_TOUCHED_BESIDE_CODE = 0.4  # too little to dispute the zone's value
_IN_POOR_PHOTO = 0.7  # where one value is hidden, its neighbour may be named in its place
_SMALLEST = 12.5  # pixels; a line with its margins, whose capitals are about half as high
_SOFTEST = 5.2
_USUAL_LINE = 0.065  # of a card's height
_FEWEST_LINES = 3
_WHOLE_DATE = 8  # letters and digits
# Values from a short list are right or unknown, however much of them is hidden.
_LISTED = "kind", "issuer", "nationality", "sex"


@step("interpret", gives=[keys.QUALITY])
def photo_quality(readings: list[Reading]) -> list[Reading]:
    """Look for blur, glare, covers, the frame's edge and small print at each named value.

    It follows `card-captions` or `card-template`. A value that may go on under a thumb or glare,
    or beyond the frame, gets a confidence of at most 0.5. The other values of such a photo get 0.7.
    """
    zones = list(filter(is_zone, readings))
    judged = []
    for reading in readings:
        if reading.origin and is_zone(reading):
            reading = _with_causes(reading, _of_zone(reading, with_shades(reading.origin.image)))
        elif reading.origin and ("captions" in reading.details or reading.fields):
            coded = {n for z in zones if lies_on(z, reading) for n, v in z.fields.items() if v}
            reading = _of_print(reading, with_shades(reading.origin.image), coded)
        judged.append(reading)
    return judged


def quality(each: Iterable[Mapping[str, Iterable[str]]]) -> dict[str, Any]:
    """Give `details["quality"]` for several lists of causes, each with the fields that it touches.

    >>> quality([{"glare": ["sex"]}, {"glare": ["sex", "surname"]}])
    {'retake': True, 'causes': {'glare': ['sex', 'surname']}}
    """
    causes: Causes = {}
    for cause, names in (pair for listed in each for pair in listed.items()):
        causes[cause] = list(dict.fromkeys([*causes.get(cause, ()), *names]))
    return {"retake": bool(causes), "causes": causes}


def causes_of(reading: Reading) -> Causes:
    return dict(reading.details.get("quality", {}).get("causes", {}))


def quality_of(readings: Iterable[Reading], known: Collection[str]) -> dict[str, Any]:
    """Give a document's quality. Print need not show a field that is `known` from elsewhere."""
    causes = []
    for reading in readings:
        named = {*reading.details.get("captions", ()), *reading.fields}
        for cause, names in causes_of(reading).items():
            touched = [name for name in names if name in named or name not in known]
            causes += [{cause: touched}] if touched else []
    return quality(causes)


def _with_causes(reading: Reading, causes: Iterable[Causes]) -> Reading:
    return replace(reading, details={**reading.details, "quality": quality(causes)})


def _of_print(card: Reading, photo: Image, coded: set[str]) -> Reading:
    places = {name: found["quad"] for name, found in card.details.get("captions", {}).items()}
    places |= {n: quad for n, quad in card.details.get("field_quad", {}).items() if card.fields[n]}
    places = {n: as_quad(quad) for n, quad in places.items() if n not in ("kind", "issuer")}
    held = _characters_in(card, places)
    rows = {
        name: [Strip.of(photo, row) for row in _rows(card, held[name]) or [quad]]
        for name, quad in places.items()
    }
    strips = [strip for own in rows.values() for strip in own]
    missing = _missing({*places, *coded})
    lines = card.details["lines"] if missing or len(strips) < _FEWEST_LINES else []
    others = [Strip.of(photo, line["quad"]) for line in lines]
    if not strips and not others:
        return card
    paper = median(strip.lightness for strip in strips or others)

    touched = {
        name: cause
        for name, own in rows.items()
        if name not in _LISTED and not _is_whole_date(name, card, held[name])
        for strip in own
        if (cause := _cover(strip, paper))
    }
    causes = [{cause: [name]} for name, cause in touched.items()]
    # What is left of a value may be too little to name. Captions stand close to dark artwork.
    for strip in others if missing else ():
        causes += [{cause: missing}] if (cause := _cover(strip, paper, objects=False)) else []
    if cause := _of_whole(card, strips if len(strips) >= _FEWEST_LINES else others):
        causes.append({cause: [*places, *missing]})
    most = {name: _TOUCHED_BESIDE_CODE if name in coded else TOUCHED for name in touched}
    return _with_causes(_doubted(card, most, _IN_POOR_PHOTO if causes else 1), causes)


def _characters_in(card: Reading, places: Mapping[str, Quad]) -> dict[str, list[int]]:
    """Give the indices of the characters whose centres lie in each place."""
    quads = np.reshape([character.quad for character in card.characters], (-1, 4, 2))
    held = inside(np.reshape([*places.values()], (-1, 4, 2)), quads.mean(axis=1))
    return {name: np.flatnonzero(row).tolist() for name, row in zip(places, held, strict=True)}


def _rows(card: Reading, indices: list[int]) -> list[Quad]:
    """Give a quad for each line of a value."""
    ends = list(accumulate(len("".join(line.split())) for line in card.text.split("\n")))
    lines = (
        [card.characters[index].quad for index in own]
        for _, own in groupby(indices, lambda index: bisect(ends, index))
    )
    return [as_quad([own[0][0], own[-1][1], own[-1][2], own[0][3]]) for own in lines]


def _is_whole_date(name: str, card: Reading, indices: list[int]) -> bool:
    signs = sum(card.characters[index].text.isalnum() for index in indices)
    return name.endswith("_date") and signs >= _WHOLE_DATE


def _missing(found: set[str]) -> list[str]:
    """Name what nearly every document has, and this one seems to lack."""
    names = () if "full_name" in found else ("surname", "given_names")
    return [name for name in (*names, "birth_date", "document_number") if name not in found]


def _cover(strip: Strip, paper: float, *, objects: bool = True) -> str | None:
    if strip.is_cut_off():
        return "cut off"
    if strip.is_under_skin() or (objects and strip.is_under_object()):
        return "covered"
    return "glare" if strip.is_under_glare(paper) else None


def _of_whole(card: Reading, strips: list[Strip]) -> str | None:
    """Judge the size and focus of the print. Allow for headings, if only they were read."""
    height = seen = median(strip.height for strip in strips)
    if len(card.details.get("captions") or card.fields) < _FEWEST_LINES:
        height = min(seen, _USUAL_LINE * dist(card.quad[0], card.quad[3]))
    if height < _SMALLEST:
        return "too small"
    return (
        "blur" if median(strip.sharpness() for strip in strips) * height / seen < _SOFTEST else None
    )


def _doubted(card: Reading, most: Mapping[str, float], others: float) -> Reading:
    """Lower each touched field's confidence to its `most`, and that of the rest to `others`."""
    details = dict(card.details)
    if "captions" in details:
        details["captions"] = {
            name: {**found, "confidence": min(found["confidence"], most.get(name, others))}
            for name, found in details["captions"].items()
        }
    if "field_confidence" not in details:
        return replace(card, details=details)
    sure = details["field_confidence"]
    details["field_confidence"] = {name: min(sure[name], most.get(name, others)) for name in sure}
    problems = [f"{name} may be partly out of sight" for name in most if name in sure]
    details["problems"] = list(dict.fromkeys([*details["problems"], *problems]))
    return replace(card, valid=card.valid and not problems, details=details)


def _of_zone(zone: Reading, photo: Image) -> Iterable[Causes]:
    """Say what hides each of a zone's hidden cells."""
    if not (layout := LAYOUTS.get(zone.fields.get("format") or "")) or not zone.characters:
        return []

    def lightness(quad: Quad) -> float:
        return float(np.median(photo.cut(photo.local_points(quad), (8, 8)).grey))

    causes = []
    for cell in zone.details["hidden"]:
        quad = zone.characters[layout.position(cell["line"], cell["column"])].quad
        corners = photo.local_points(quad)
        is_outside = ((corners < 0) | (corners > (photo.width, photo.height))).any()
        is_bright = lightness(quad) > max(lightness(zone.quad), 200)
        cause = "cut off" if is_outside else "glare" if is_bright else "covered"
        causes += [{cause: cell["fields"]}] if cell["fields"] else []
    return causes
