"""Finds quadrilaterals that could be a card's outline, among the straight edges of a photo."""

from itertools import combinations

import cv2
import numpy as np

from glyphline import Array

_SIDES_PER_DIRECTION = 20
_TURN = np.cos(np.radians(32))  # how far a side may turn from the text's direction, or its normal
# Width over height, from a passport's page (1.42) to a bank card (1.59), with room for perspective.
_SHAPES = 1.3, 1.75


def outlines(pixels: Array, along: Array) -> tuple[Array, Array]:
    """Give quads with two sides roughly `along` a direction, and how card-like each is, 0 to 1.

    Sides are whole lines through edge segments, so corners may be round, hidden or out of frame.
    """
    smooth = cv2.GaussianBlur(pixels, (5, 5), 1)
    gradients = np.array([cv2.Sobel(smooth, cv2.CV_32F, *order) for order in ((1, 0), (0, 1))])
    segments = _segments(pixels)
    across = np.array([-along[1], along[0]])
    level, upright = _sides(segments, along, across), _sides(segments, across, along)
    if min(len(level), len(upright)) < 2:
        return np.empty((0, 4, 2)), np.empty(0)
    crossings = np.cross(_equations(level)[:, None], _equations(upright))
    crossings = crossings[..., :2] / crossings[..., 2:]
    top, bottom = np.array(list(combinations(range(len(level)), 2))).T[..., None]
    left, right = np.array(list(combinations(range(len(upright)), 2))).T[:, None]
    ends = (top, left), (top, right), (bottom, right), (bottom, left)
    points = crossings @ [1, 1j]
    quads = np.array([points[corner].ravel() for corner in ends])

    on_level = _edge_totals(gradients, level, crossings)
    on_upright = _edge_totals(gradients, upright, crossings.swapaxes(0, 1))
    edged = [on_level[side, right] - on_level[side, left] for side in (top, bottom)]
    edged += [on_upright[side, bottom] - on_upright[side, top] for side in (left, right)]
    lengths = np.abs(quads[[1, 2, 3, 2]] - quads[[0, 3, 0, 1]]) + 1e-6
    support = np.clip(np.reshape(edged, (4, -1)) / lengths, 0, 1)
    shape = np.abs(np.log(lengths[:2].sum(axis=0) / lengths[2:].sum(axis=0)))
    misshape = shape - np.clip(shape, *np.log(_SHAPES))
    taper = np.abs(np.log(lengths[::2] / lengths[1::2])).max(axis=0)
    scores = (0.8 * support.mean(axis=0) + 0.2 * support.min(axis=0)) * np.exp(
        -15 * misshape**2 - 2 * taper**2
    )
    return np.dstack([quads.real.T, quads.imag.T]), np.where(lengths.min(axis=0) > 30, scores, 0)


def _segments(pixels: Array) -> Array:
    """Give straight edges in brightness and in colour, longest first, as pairs of ends."""
    planes = [pixels]
    if pixels.ndim == 3:
        luma, red, blue = cv2.split(cv2.cvtColor(pixels, cv2.COLOR_RGB2YCrCb))
        planes = [luma, cv2.addWeighted(blue, 1.5, red, -1.5, 128)]
    found = (
        cv2.createLineSegmentDetector(cv2.LSD_REFINE_NONE).detect(plane)[0] for plane in planes
    )
    segments = np.concatenate(
        [np.empty((0, 2, 2)), *(s.reshape(-1, 2, 2) for s in found if s is not None)]
    )
    lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
    return np.asarray(segments[np.argsort(-lengths)[: (lengths > 15).sum()]] + 0.5)


def _sides(segments: Array, along: Array, across: Array) -> Array:
    """Give the longest distinct lines near a direction, in order across it, as (point, unit)."""
    units = segments[:, 1] - segments[:, 0]
    units /= np.linalg.norm(units, axis=1, keepdims=True)
    units *= np.sign(units @ along)[:, None]
    left = units @ along > _TURN
    sides: list[tuple[Array, Array]] = []
    while left.any() and len(sides) < _SIDES_PER_DIRECTION:
        point, unit = segments[left.argmax()].mean(axis=0), units[left.argmax()]
        sides.append((point, unit))
        left &= np.abs((segments - point) @ (-unit[1], unit[0])).max(axis=1) >= 2.5
    return np.array(sorted(sides, key=lambda side: float(side[0] @ across)))


def _equations(sides: Array) -> Array:
    points, units = sides[:, 0], sides[:, 1]
    normals = units[:, ::-1] * (-1, 1)
    return np.asarray(np.c_[normals, -(normals * points).sum(axis=1)])


def _edge_totals(gradients: Array, sides: Array, crossings: Array) -> Array:
    """Count each side's pixels that lie on an edge of its direction, up to each crossing."""
    reach = max(gradients.shape[1:3])
    distances = np.arange(-reach, reach)
    totals = []
    for (point, unit), stops in zip(sides, crossings, strict=True):
        normal = np.array([-unit[1], unit[0]])
        # Three rows of samples run along the side, 1.5 px apart.
        to_photo = np.c_[unit, 1.5 * normal, point - reach * unit - 1.5 * normal - 0.5]
        dx, dy = (_sampled(part, to_photo, (2 * reach, 3)) for part in gradients)
        over, beside = (np.abs(dx * x + dy * y).max(axis=0) for x, y in (normal, unit))
        # What is out of frame may be an edge.
        edge = np.nan_to_num(np.clip((over - 2.5 * beside) / 30, 0, 1), nan=0.3)
        totals.append(np.interp((stops - point) @ unit, distances, edge.max(axis=0).cumsum()))
    return np.array(totals)


def _sampled(pixels: Array, to_pixels: Array, size: tuple[int, int]) -> Array:
    """Give a plane of samples for each channel, with NaN outside."""
    flags = cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP
    samples = cv2.warpAffine(pixels, to_pixels, size, flags=flags, borderValue=(np.nan,) * 4)
    return np.ascontiguousarray(np.atleast_3d(samples).transpose(2, 0, 1))


def inside(quads: Array, points: Array) -> Array:
    """Tell for each clockwise quad which points it holds."""
    sides = np.roll(quads, -1, axis=1) - quads
    normals = sides[..., ::-1] * (-1, 1)
    depths = normals @ points.T - (normals * quads).sum(axis=2, keepdims=True)
    return np.asarray((depths > 0).all(axis=1))
