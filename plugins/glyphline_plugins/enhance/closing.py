"""The enhancing half of MTC: a log transform, then the depth of each ditch under a disc closing.

Takahashi, Shio and Ishii, "Character Extraction from Gray Images Based on Mathematical Morphology".
"""

from math import isqrt
from typing import Annotated

import cv2
import numpy as np

from glyphline import Array, Image, about, step
from glyphline_plugins.resizing import halved
from glyphline_plugins.strips import STRIP_PIXELS

_LEVELS = np.arange(256)
_LARGEST_GAIN = 5
_EXACT_RADIUS = 32
_LATTICE_RADIUS = 15


def log_levels(grey: Array, offset: float) -> Array:
    """Give log(grey + offset), scaled to 0..255, so that a shadow subtracts and does not multiply.

    >>> log_levels(np.array([[0, 15, 255]], np.uint8), offset=1).tolist()
    [[0, 128, 255]]
    """
    curve = np.log1p(_LEVELS / offset)
    return cv2.LUT(grey, np.rint(255 * curve / curve[-1]).astype(np.uint8))


def disc_closing(grey: Array, radius: int) -> Array:
    """Dilate, then erode, by the disc x² + y² <= radius². Narrower dark strokes vanish.

    Above a radius of 32 the disc is a small one, repeated on a lattice that fills the large one.
    Its rim then strays by a few percent of the radius, and the time hardly grows.

    >>> disc_closing(np.array([[9, 9, 2, 9, 9, 4, 4, 4]], np.uint8), radius=1).tolist()
    [[9, 9, 9, 9, 9, 4, 4, 4]]
    """
    discs = [(radius, 1)]
    if radius > _EXACT_RADIUS:
        spacing = radius // (_LATTICE_RADIUS + 1)
        points = radius // spacing - 1
        discs = [(radius - points * spacing, 1), (points, spacing)]
    for disc in discs:
        grey = _over_disc(grey, *disc, np.maximum, 0)
    for disc in reversed(discs):
        grey = _over_disc(grey, *disc, np.minimum, 255)
    return grey


def _over_disc(grey: Array, radius: int, spacing: int, extreme: np.ufunc, neutral: int) -> Array:
    """Take the extreme over a disc of points `spacing` apart, chord by chord from the shortest.

    Each chord's extreme grows from the last one's, so the time goes with the radius and not with
    its square. In the flattened image, every shift is a plain slice.
    """
    height, width = grey.shape
    reach = radius * spacing
    stride = width + 2 * reach
    padded = np.pad(grey, ((reach, reach + 1), (reach, reach)), constant_values=neutral).ravel()
    result = np.full(height * stride, neutral, np.uint8)
    for start in range(0, result.size, STRIP_PIXELS):
        piece = result[start : start + STRIP_PIXELS]
        chords, length = padded[start : start + piece.size + 2 * reach * (stride + 1)], 1
        for y in range(radius, -1, -1):
            half = isqrt(radius**2 - y**2)
            while growth := min(length, 2 * half + 1 - length):
                shift = growth * spacing
                chords, length = extreme(chords[:-shift], chords[shift:]), length + growth
            for row in {radius - y, radius + y}:
                first = (row * stride + radius - half) * spacing
                extreme(piece, chords[first : first + piece.size], out=piece)
    return result.reshape(height, stride)[:, :width]


def stroke_radius(grey: Array) -> int:
    """Estimate the radius of a disc that closes the dark strokes, and little else.

    Each level of a pyramid measures the ditches 3 or 4 of its pixels wide. The level with the most
    squared depth along its ditches holds the strokes.

    >>> bars = np.tile(np.repeat(np.array([255, 0, 255], np.uint8), [20, 7, 20]), (60, 4))
    >>> stroke_radius(bars)
    10
    """
    energies: dict[int, float] = {}
    scale = 1
    while not energies or (min(grey.shape) >= 12 and scale <= 32):
        narrow, wide = (
            cv2.morphologyEx(grey, cv2.MORPH_CLOSE, np.ones((size, size), np.uint8))
            for size in (3, 5)
        )
        energies[5 * scale] = scale * cv2.norm(wide, narrow, cv2.NORM_L2SQR)
        grey, scale = halved(grey), 2 * scale
    return max(energies, key=lambda radius: energies[radius])


def _stretch_gain(depth: Array) -> float:
    """Give the gain that makes deep strokes black. Squares let ink outweigh the noise."""
    energy = np.cumsum(cv2.calcHist([depth], [0], None, [256], [0, 256]).ravel() * _LEVELS**2)
    deep = int(np.searchsorted(energy, 0.8 * energy[-1]))
    return min(255 / max(deep, 1), _LARGEST_GAIN)


@step("enhance")
def log(
    image: Image,
    *,
    offset: Annotated[
        float, about("Added first, to calm the noise in the darkest parts.", min=0.1, max=255)
    ] = 4.0,
) -> Image:
    """Take the logarithm, so that strokes are as deep in a shadow as in the light."""
    return image.derive(log_levels(image.grey, offset))


@step("enhance")
def closing(
    image: Image,
    *,
    radius: Annotated[
        int | None,
        about("Disc radius, over half a stroke's width. Estimated if left out.", min=1, max=500),
    ] = None,
    stretch: Annotated[bool, about("Raise the contrast until deep strokes are black.")] = True,
) -> Image:
    """Keep only the dark strokes that a disc closing fills. After `log`, this removes shadows."""
    grey = image.grey
    depth = cv2.subtract(disc_closing(grey, radius or stroke_radius(grey)), grey)
    if stretch:
        depth = cv2.convertScaleAbs(depth, alpha=_stretch_gain(depth))
    return image.derive(cv2.bitwise_not(depth))
