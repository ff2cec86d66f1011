"""The PP-OCR text detector."""

from functools import partial
from typing import Annotated

import numpy as np

from glyphline import Image, Region, about, once_per_value, step
from glyphline_plugins.common.runtime import CPU
from glyphline_plugins.ppocr.cores import EXPAND, MAX_ENLARGEMENT, Core, Detector, Line, mended
from glyphline_plugins.ppocr.gutters import split_at_gutters
from glyphline_plugins.ppocr.line import HEIGHT
from glyphline_plugins.ppocr.lone import with_lone_characters
from glyphline_plugins.ppocr.sessions import DETECTOR, Model, Provider, Quantise, check_model
from glyphline_plugins.ppocr.small_print import shapes, with_small_print

_THRESHOLD, _MIN_SCORE = 0.3, 0.5

Size = Annotated[
    int,
    about("The detector sees about size x size pixels; time grows with them.", min=32, max=4096),
]


@once_per_value
def find_cores(image: Image, size: int, small_print: bool, detector: Detector) -> list[Core]:
    """Run the detector once for each image, however many steps ask."""
    if image.pixels.min() == image.pixels.max():
        return []
    scale = min(size / np.sqrt(image.width * image.height), MAX_ENLARGEMENT)
    cores = detector.cores(image.pixels, scale)
    return with_small_print(image, cores, scale, detector) if small_print else cores


def cut_out(image: Image, line: Line) -> Region:
    """Cut a line out at the recogniser's height, and straighten it if it is curved."""
    width = max(1, round(HEIGHT * line.width / line.height))
    if line.bend is None:
        return image.cut(line.quad, (width, HEIGHT), score=line.score)
    spare = int(abs(line.bend).max() * HEIGHT) + 1
    down = (line.quad[3] - line.quad[0]) * spare / HEIGHT
    tall = image.cut(line.quad + np.outer([-1, -1, 1, 1], down), (width, HEIGHT + 2 * spare))
    offsets = np.interp(np.linspace(0, 1, width), np.linspace(0, 1, len(line.bend)), line.bend)
    rows = np.arange(HEIGHT)[:, None] + spare + np.rint(offsets * HEIGHT).astype(int)
    shift = np.array([[1, 0, 0], [0, 1, spare], [0, 0, 1]])
    return Region(tall.pixels[rows, np.arange(width)], tall.to_source @ shift, image, line.score)


@step("locate", check=partial(check_model, DETECTOR, 4))
def ppocr_detect(
    image: Image,
    *,
    size: Size = 640,
    threshold: Annotated[
        float, about("The likelihood that counts as text.", min=0, max=1)
    ] = _THRESHOLD,
    min_score: Annotated[
        float, about("The least mean likelihood of a line.", min=0, max=1)
    ] = _MIN_SCORE,
    expand: Annotated[float, about("How far to grow each line's core.", min=0, max=5)] = EXPAND,
    limit: Annotated[int, about("The most lines to give, tallest first.", min=1)] = 1000,
    model: Model = None,
    provider: Provider = CPU,
    small_print: Annotated[
        bool, about("Look again, more closely, wherever the print is too small for `size`.")
    ] = False,
    straighten: Annotated[
        bool, about("Follow curved or broken lines, as on a curled page.")
    ] = False,
    gutters: Annotated[bool, about("Part lines that run across a gap between columns.")] = False,
    lone_characters: Annotated[
        bool, about("Also find the single characters in a table's cells.")
    ] = False,
    quantise: Quantise = False,
) -> list[Region]:
    """Find lines of text with the PP-OCR neural detector, and cut each out 48 pixels high."""
    detector = Detector(threshold, min_score, model, provider, quantise)
    cores = find_cores(image, size, small_print, detector)
    lines = [core.line(expand, straighten) for core in (mended(cores) if straighten else cores)]
    if gutters:
        lines = [part for line in lines for part in split_at_gutters(line, shapes(image))]
    if lone_characters and lines:
        lines = with_lone_characters(lines, shapes(image))
    lines.sort(key=lambda line: -line.height)
    return [cut_out(image, line) for line in sorted(lines[:limit], key=lambda line: line.centre[1])]
