"""Finds where plates may be, with a small network over a pyramid of the picture."""

from collections.abc import Callable, Iterator

import cv2
import numpy as np

from glyphline import Array
from glyphline_plugins.plates.neural.alignment import is_sound
from glyphline_plugins.plates.neural.views import local_contrast

CELL, UNIT = 8, 16
"""Pixels between the network's outputs, and in one unit of the corners that it gives."""

_MULTIPLE = 32
_LEVEL_STEP = 3
"""The network knows plates over a sixfold range of sizes, so levels this far apart overlap well."""

_LEAST_LEVEL = 48
_WEAK_SHARE = 0.5
"""In a close-up little vouches for the plate, so one large place needs only this share."""

_SAME_PLACE = 0.45
"""Two quads whose intersection is this share of their union are one find."""


def detector_input(grey: Array) -> Array:
    """Give one channel of local contrast, padded to the sizes that the network takes."""
    height, width = grey.shape
    padding = 0, -height % _MULTIPLE, 0, -width % _MULTIPLE
    return cv2.copyMakeBorder(local_contrast(grey, 25), *padding, cv2.BORDER_CONSTANT)[None]


def pyramid(grey: Array, scale: float) -> Iterator[Array]:
    """Give the picture at `scale`, and then ever smaller."""
    height, width = grey.shape
    while True:
        size = max(1, round(width * scale)), max(1, round(height * scale))
        while grey.shape[1] >= 2 * size[0] and grey.shape[0] >= 2 * size[1]:
            half = grey.shape[1] // 2, grey.shape[0] // 2
            grey = cv2.resize(grey, half, interpolation=cv2.INTER_LINEAR)  # a mean of 2 x 2
        grey = cv2.resize(grey, size, interpolation=cv2.INTER_LINEAR)
        yield grey
        scale /= _LEVEL_STEP
        if max(height, width) * scale < _LEAST_LEVEL:
            return


def detect(
    grey: Array, network: Callable[[Array], Array], scale: float, min_score: float
) -> list[tuple[float, Array]]:
    """Give the score and quad of each peak in each level, best first. The last may be weak."""
    found = []
    for depth, level in enumerate(pyramid(grey, scale)):
        output = network(detector_input(level))
        scores = 1 / (1 + np.exp(-output[0].clip(-30, 30)))
        least = min_score * (_WEAK_SHARE if depth else 1)
        peaks = (scores >= least) & (scores == cv2.dilate(scores, np.ones((3, 3), np.uint8)))
        enlargement = np.divide(grey.shape, level.shape)[::-1]
        for row, column in np.argwhere(peaks):
            quad = output[1:, row, column].reshape(4, 2) * UNIT + np.add([column, row], 0.5) * CELL
            found.append((float(scores[row, column]), quad * enlargement - 0.5))
    strong = sum(score >= min_score for score, _ in found)
    return sorted(found, key=lambda peak: -peak[0])[: strong + 1]


def distinct(peaks: list[tuple[float, Array]], limit: int) -> list[tuple[float, Array]]:
    """Keep the first peak at each place, up to `limit` of them."""
    kept: list[tuple[float, Array]] = []
    for score, quad in peaks:
        if is_sound(quad) and all(_shared(quad, other) < _SAME_PLACE for _, other in kept):
            kept.append((score, quad))
            if len(kept) == limit:
                break
    return kept


def _shared(first: Array, second: Array) -> float:
    quads = first.astype(np.float32), second.astype(np.float32)
    common = cv2.intersectConvexConvex(*quads)[0]
    return float(common / (sum(map(cv2.contourArea, quads)) - common))
