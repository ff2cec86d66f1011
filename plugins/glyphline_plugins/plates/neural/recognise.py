"""The steps that lay a plate's rows in one line, and read that line."""

from collections import defaultdict
from functools import partial
from typing import Annotated

import numpy as np
from rapidfuzz.distance import Levenshtein

from glyphline import Array, Character, Image, Mask, Reading, about, remark, step
from glyphline_plugins.common.alternatives import character_from
from glyphline_plugins.common.ctc import Hypothesis, beam_search, characters
from glyphline_plugins.plates.neural.alphabet import CLASSES, GAP
from glyphline_plugins.plates.neural.locate import plate_of
from glyphline_plugins.plates.neural.sessions import Model, check_model, run
from glyphline_plugins.plates.neural.views import (
    ROW_IN_STRIP,
    STRIP,
    box,
    channels,
    mapping,
    sample,
    strip,
)

_GAP = CLASSES.index(GAP)
_BEAM = 8
_NEGLIGIBLE = 2e-3
_HOPELESS = 1e-4
"""If the likeliest path is less likely than this, the line is no text, and slow to search."""


@step("preprocess")
def plate_strip(
    image: Image,
    *,
    width: Annotated[int, about("The line's width.", min=32, max=2000)] = STRIP[0],
    height: Annotated[int, about("The line's height.", min=8, max=400)] = STRIP[1],
    across: Annotated[
        float, about("The share of its width that the plate takes.", min=0.3, max=1.5)
    ] = ROW_IN_STRIP[0],
    down: Annotated[
        float, about("The share of its height that the characters take.", min=0.3, max=1.5)
    ] = ROW_IN_STRIP[1],
) -> Image:
    """Cut the number of a plate from `plate-align` as one line, from edge to edge.

    Two rows are laid side by side, the upper first. Headings and date lines are left out. Any other
    image is taken for one row of characters.
    """
    plate = plate_of(image)
    # If no step has changed the plate, cut it from the photo, since each resampling blurs.
    seen = (image.parent or image) if image is plate else image
    rows = plate.rows_in(seen) if plate else [box(image.width, image.height)]
    pixels = strip(seen.pixels, rows, (width, height), (across, down))
    # One transform cannot follow two rows, so `plate-confidence` moves the characters to theirs.
    line = box(pixels.shape[1], height, (across, down)) + 0.5
    if len(rows) > 1:
        line[:, 0] = 0, pixels.shape[1], pixels.shape[1], 0
    return Image(pixels, seen.to_source @ mapping(line, rows[0] + 0.5), image)


@step("recognise", check=partial(check_model, "reader"))
def plate_read(line: Image | Mask, *, model: Model = None) -> Reading | None:
    """Read a line from `plate-strip` with a small network, in either polarity.

    It knows capitals, digits, German and Croatian marks, and China's provinces and suffixes.
    The text has a space wherever the plate has a gap, a dash or a seal.
    """
    image, grey = line.image, line.labels if isinstance(line, Mask) else line.grey
    if grey.shape[::-1] != STRIP:
        grey = sample(grey, mapping(box(*STRIP), box(image.width, image.height)), STRIP)
    chances = np.exp(run("reader", model, channels(grey))[0])
    gaps = chances[:, _GAP].copy()
    chances[:, 0] += gaps  # a doubtful gap is no doubt about the number
    chances[:, _GAP] = 0
    if chances.max(axis=1).prod() < _HOPELESS:
        remark("No text: every way to read this line is most unlikely.")
        return None
    chances[chances < _NEGLIGIBLE] = 0
    best, *others = beam_search(chances, _BEAM)
    if not best.symbols:
        return None
    read = _weighed(characters(best, chances, CLASSES, image), best, others)
    text = "".join(
        GAP * _is_parted(gaps, best, index) + character.text for index, character in enumerate(read)
    )
    return Reading(text, min(1.0, best.probability), image.source_quad(), read)


def _is_parted(gaps: Array, best: Hypothesis, index: int) -> bool:
    return index > 0 and bool(gaps[best.steps[index - 1] : best.steps[index]].sum() > 0.5)


def _weighed(
    read: tuple[Character, ...], best: Hypothesis, others: list[Hypothesis]
) -> tuple[Character, ...]:
    """Take each character's chances from the likely texts, since it may span several columns."""
    votes: list[dict[str, float]] = [defaultdict(float) for _ in read]
    for hypothesis in (best, *others):
        picks = [character.text for character in read]
        for edit in Levenshtein.editops(best.symbols, hypothesis.symbols):
            if edit.tag != "insert":
                replaced = edit.tag == "replace"
                picks[edit.src_pos] = CLASSES[hypothesis.symbols[edit.dest_pos]] if replaced else ""
        for vote, pick in zip(votes, picks, strict=True):
            vote[pick] += hypothesis.probability
    total = sum(hypothesis.probability for hypothesis in (best, *others))
    return tuple(
        character_from(character.text, {t: p / total for t, p in vote.items()}, character.quad)
        for character, vote in zip(read, votes, strict=True)
    )
