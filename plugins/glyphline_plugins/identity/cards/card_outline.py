"""Finds identity cards in a photo: the best-edged quadrilaterals that hold the most text."""

from typing import Annotated

import cv2
import numpy as np

from glyphline import Array, Finder, Image, Region, about, step
from glyphline_plugins.basics.order import order_by_rows
from glyphline_plugins.common.resizing import resized
from glyphline_plugins.identity.cards.outline import inside, outlines
from glyphline_plugins.identity.cards.several import side_by_side, text_blocks, text_bounds
from glyphline_plugins.ppocr.detect import ppocr_detect

_EDGE_SIDE = 480
_MARGIN = 0.02
_LEAST_EDGED = 0.55
_SHARE_POWER = 0.7  # how much an outline's share of the text counts beside its edges
# A glance at half the pixels settles a card that takes a large share of the frame.
_GLANCE = 0.72
_LARGE = 0.18
_ENOUGH_LINES = 4


def text_direction(lines: Array) -> Array:
    """Give the unit vector that most lines of text follow. It does not point to the left.

    >>> from glyphline import corners
    >>> text_direction(np.array([corners(0, 0, 90, 9), corners(0, 20, 9, 12)])).round(2).tolist()
    [1.0, 0.0]
    """
    sides = (lines[:, 1:3] - lines[:, 0:2]) @ [1, 1j]
    longer = np.take_along_axis(sides, np.abs(sides).argmax(axis=1)[:, None], axis=1)[:, 0]
    doubled = longer**2 / np.abs(longer)
    weights = np.abs(longer) - np.abs(sides).min(axis=1)
    alike = np.abs(np.angle(doubled[:, None] / doubled)) < 0.3
    angle = np.angle(doubled[alike[(alike @ weights).argmax()]].sum()) / 2
    return np.array([np.cos(angle), np.sin(angle)])


def _cards(image: Image, lines: Array, limit: int) -> list[tuple[Array, float]]:
    """Give each card's outline and its score, or else bounds of the text, which score 0."""
    along = text_direction(lines)
    scale = min(1, _EDGE_SIDE / max(image.width, image.height))
    size = max(1, round(image.width * scale)), max(1, round(image.height * scale))
    quads, edged = outlines(resized(image.pixels, size), along)
    quads, edged = quads[edged > _LEAST_EDGED] / scale, edged[edged > _LEAST_EDGED]
    # A line counts by its characters, so that a few large letters beside the card weigh little.
    lengths, heights = np.linalg.norm(lines[:, 1:3] - lines[:, 0:2], axis=2).T
    weights = np.maximum(lengths / heights - 1, 0.1)
    cores = lines + 0.2 * (lines[:, ::-1] - lines)
    cores += (heights / lengths / 2).clip(max=0.4)[:, None, None] * (cores[:, [1, 0, 3, 2]] - cores)
    held = inside(quads, cores.reshape(-1, 2)).reshape(len(quads), len(lines), 4)
    whole = np.asarray(held.all(axis=2))
    cut = np.asarray(held.any(axis=2)) & ~whole
    shares = ((1.0 * whole - cut) @ weights / weights.sum()).clip(0)
    scores = edged * shares**_SHARE_POWER
    apart = side_by_side(quads, edged * ~cut.any(axis=1), shares)[:limit]
    if len(apart) > 1:
        together = edged[apart].mean() * shares[apart].sum() ** _SHARE_POWER
        if together >= scores.max():
            return [(_level(quads[i], lines[whole[i]]), float(edged[i])) for i in apart]
    bounds = text_bounds(lines, along)
    # Bounds that are full of text are a card already; sparse ones are a cluttered desk.
    density = lengths @ heights / cv2.contourArea(bounds.astype(np.float32))
    if len(scores) and scores.max() > np.interp(density, (0.08, 0.2), (0.35, 0.6)):
        return [(quads[scores.argmax()], float(scores.max()))]
    blocks = text_blocks(lines, along, limit)
    return [(text_bounds(block, text_direction(block)), 0.0) for block in blocks]


def _level(quad: Array, lines: Array) -> Array:
    """Start a quad at the side that runs with its own text."""
    sides = np.roll(quad, -1, axis=0) - quad
    with_text = sides @ text_direction(lines) / np.linalg.norm(sides, axis=1)
    return np.roll(quad, -int(with_text.argmax()), axis=0)


@step("locate")
def card_outline(
    image: Image,
    *,
    width: Annotated[int, about("The region's longer side, in pixels.", min=100, max=4000)] = 1200,
    size: Annotated[
        int, about("The text detector sees up to size x size pixels.", min=32, max=4096)
    ] = 448,
    limit: Annotated[int, about("The most cards to give.", min=1, max=20)] = 1,
    quantise: Annotated[bool, about("As for `ppocr-detect`.")] = False,
    find: Annotated[
        Finder | None, about("The steps that find lines of text. The default is `ppocr-detect`.")
    ] = None,
) -> list[Region]:
    """Find cards and passport pages, and rectify each with its text level. It may be upside down.

    If no outline stands out, as on a tight scan, a region bounds a block of text and scores 0.
    `size` and `quantise` go to the steps of `find` that do not set them.
    """
    cards: list[tuple[Array, float]] = []
    for seen in (round(_GLANCE * size), size):
        found = (find or ppocr_detect)(image, size=seen, quantise=quantise)
        lines = np.array([image.local_points(line.source_quad()) for line in found])
        cards = _cards(image, lines, limit) if len(lines) else []
        area = sum(cv2.contourArea(quad.astype(np.float32)) for quad, score in cards if score)
        if area >= _LARGE * image.width * image.height and len(lines) >= _ENOUGH_LINES:
            break
    order = order_by_rows(np.array([quad for quad, _ in cards])) if cards else []
    return [_rectified(image, *cards[index], width) for index in order]


def _rectified(image: Image, quad: Array, score: float, width: int) -> Region:
    quad = quad + 2 * _MARGIN * (quad - quad.mean(axis=0))
    sides = np.linalg.norm(np.roll(quad, -1, axis=0) - quad, axis=1).reshape(2, 2).mean(axis=0)
    longer = width * (1 if score else 1.6)  # bounds may hold much more than the card
    across, down = (sides * min(longer / sides.max(), 2)).round().astype(int).tolist()
    return image.cut(quad, (across, down), score=score)
