"""Draws a line of any script as a scanner or a camera gives it, and as a detector cuts it out."""

import random
import re
from functools import cache, lru_cache
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from glyphline import Array
from glyphline_plugins.common.degrade import compress, photograph, reweight, smooth_noise
from glyphline_plugins.common.fonts import find_fonts
from glyphline_plugins.common.order import runs_from_the_right
from glyphline_plugins.taught.scripts.readers import RAISED

_SIZE = 48  # pixels to the em
_TRIES = 20  # fonts, for one that has all of a line's characters
_LOWERED = str.maketrans(RAISED, "0123456789")


@cache
def _family(pattern: str) -> list[Path]:
    return find_fonts([pattern])


@cache
def _characters(font: Path) -> set[str]:
    from fontTools.ttLib import TTFont

    return set(map(chr, TTFont(font, fontNumber=0, lazy=True).getBestCmap() or ()))


@lru_cache(256)
def _face(font: Path, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font, size, layout_engine=ImageFont.Layout.RAQM)


def font_for(text: str, families: tuple[str, ...], rng: random.Random) -> Path | None:
    needed = set(text.translate(_LOWERED)) - {" "}
    fonts = (rng.choice(_family(rng.choice(families))) for _ in range(_TRIES))
    return next((font for font in fonts if needed <= _characters(font)), None)


def typeset(text: str, font: Path, rng: random.Random) -> Array:
    """Give the ink's coverage, with the baseline two ems down and an em to spare at either end."""
    if rng.random() < 0.2:
        text = text.replace(" ", "  ")
    face, small = _face(font, _SIZE), _face(font, round(_SIZE * rng.uniform(0.55, 0.72)))
    direction = "rtl" if runs_from_the_right(text) else "ltr"
    canvas = Image.new("L", (round(face.getlength(text) * 1.2) + 3 * _SIZE, 3 * _SIZE))
    x, rise = float(_SIZE), rng.uniform(0.28, 0.42) * _SIZE
    for run in filter(None, re.split(f"([{RAISED}]+)", text)):
        # Word processors shrink and raise plain digits, where typesetters have glyphs for them.
        raised = run[0] in RAISED and (rng.random() < 0.6 or not set(run) <= _characters(font))
        shown, own = (run.translate(_LOWERED), small) if raised else (run, face)
        place = x, 2 * _SIZE - rise * raised
        ImageDraw.Draw(canvas).text(place, shown, 255, own, "ls", direction=direction)
        x += own.getlength(shown, direction=direction)
    return np.asarray(canvas)


def cut_line(coverage: Array, rng: random.Random) -> Array:
    """Lean, stretch and crop the ink, with scraps of the lines above and below."""
    lean = rng.uniform(0.05, 0.25) if rng.random() < 0.12 else rng.gauss(0, 0.02)
    width, tilt = rng.uniform(0.82, 1.18), rng.gauss(0, 3) / coverage.shape[1]
    warp = np.array([[width, -lean, lean * 2 * _SIZE], [tilt, 1, 0]])
    coverage = cv2.warpAffine(coverage, warp, (round(coverage.shape[1] * 1.2), len(coverage)))
    left, top, across, down = cv2.boundingRect(coverage)
    if rng.random() < 0.3:
        over, under = (
            _shifted(
                coverage, rng.randint(-_SIZE, _SIZE), side * (down + rng.randrange(_SIZE // 5))
            )
            for side in (-1, 1)
        )
        coverage = coverage | over | under
    most = rng.choice((0.08, 0.2, 0.33, 0.33)) * _SIZE
    above, below, before, after = (round(rng.uniform(0.3, 1) * most) for _ in range(4))
    rows = slice(max(0, top - above), top + down + below)
    return coverage[rows, max(0, left - before) : left + across + after]


def _shifted(coverage: Array, across: int, down: int) -> Array:
    move = np.array([[1, 0, across], [0, 1, down]], float)
    return cv2.warpAffine(coverage, move, coverage.shape[::-1])


def printed(coverage: Array, rng: random.Random) -> Array:
    """Give a clean, a photographed or a two-level picture of the ink, at some resolution."""
    noise, kind = np.random.default_rng(rng.getrandbits(32)), rng.random()
    coverage = reweight(coverage, rng.uniform(-0.35, 0.9))
    if kind < 0.3:
        pixels = 255 - coverage
    elif kind < 0.65:
        pixels = photograph(
            coverage, noise, blur=rng.uniform(0.5, 1.6), noise=rng.uniform(0.01, 0.08)
        )
    else:
        soft = cv2.GaussianBlur(coverage, (0, 0), rng.uniform(0.6, 1.4))
        rough = soft + rng.uniform(5, 28) * smooth_noise(soft.shape, rng.uniform(2, 5), noise)
        level = rng.uniform(0.28, 0.52) * soft.max()
        pixels = np.where(rough > level, 0, 255).astype(np.uint8)
    scale = rng.uniform(0.36, 1)
    pixels = cv2.resize(pixels, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    pixels = compress(pixels, rng.randint(35, 95)) if rng.random() < 0.5 else pixels
    return 255 - pixels if rng.random() < 0.07 else pixels
