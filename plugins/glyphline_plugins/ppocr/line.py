"""The recogniser's probabilities along one line of text."""

from __future__ import annotations

import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import cv2
import numpy as np

from glyphline import Array, InputError, read_text
from glyphline_plugins.common.runtime import CPU
from glyphline_plugins.ppocr.sessions import RECOGNISER, Form, bundled, infer, session

if TYPE_CHECKING:
    from onnxruntime import InferenceSession

HEIGHT = 48
_STRIDE = 8
_MAX_WIDTH = 4800
_LONG = 12  # the width over height from which a line gains from threads
_ABSENT = 1e-4  # a symbol that never reaches this is not in the line


def line_probabilities(
    pixels: Array,
    alphabet: str = "",
    stretch: float = 1.0,
    model: Path | None = None,
    provider: str = CPU,
    quantise: bool = False,
    height: int = HEIGHT,
    dictionary: Path | None = None,
    latin: bool = False,
) -> tuple[Array, tuple[str, ...]]:
    """Give a (steps, symbols) array of probabilities and the symbols, of which 0 is CTC's blank.

    The steps divide the image's width evenly. With an `alphabet`, a symbol outside it counts
    towards its other case or its unaccented form if that is inside, and otherwise as blank.
    Without one, the symbols are the few that the line may hold.
    A user's model sees the line at the height that it was made for, whatever `height` says.
    """
    path = model or bundled(RECOGNISER)
    brief = pixels.shape[1] * stretch < _LONG * pixels.shape[0]
    recogniser = session(path, provider, Form(quantise, latin, height != HEIGHT), brief=brief)
    if isinstance(fixed := recogniser.get_inputs()[0].shape[2], int):
        height = fixed
    elif model:
        height = HEIGHT
    width = pixels.shape[1] * height / pixels.shape[0] * stretch
    width = int(np.clip(round(width / _STRIDE) * _STRIDE, 2 * _STRIDE, _MAX_WIDTH))
    shrinks = pixels.shape[0] > height
    resized = cv2.resize(
        pixels, (width, height), interpolation=cv2.INTER_AREA if shrinks else cv2.INTER_LINEAR
    )
    probabilities = infer(recogniser, resized)
    symbols = _symbols(recogniser, path, dictionary, probabilities.shape[1])
    if not alphabet:
        return _without_absent(probabilities, symbols)
    columns, folding, kept = _folding(symbols, alphabet)
    folded = probabilities[:, columns] @ folding
    folded[:, 0] = np.maximum(1 - folded.sum(axis=1), 0)
    return folded, kept


def _without_absent(
    probabilities: Array, symbols: tuple[str, ...]
) -> tuple[Array, tuple[str, ...]]:
    present = probabilities.max(axis=0) >= _ABSENT
    present[0] = True
    columns = np.flatnonzero(present)
    return probabilities[:, columns], tuple(symbols[column] for column in columns.tolist())


class Symbols(tuple[str, ...]):
    """A model's symbols. They hash by identity, since there are thousands to go through."""

    __hash__ = object.__hash__


@cache
def _symbols(
    recogniser: InferenceSession, path: Path, dictionary: Path | None, outputs: int
) -> Symbols:
    if dictionary:
        listed = read_text(dictionary)
    elif not (listed := recogniser.get_modelmeta().custom_metadata_map.get("character", "")):
        raise InputError(f"{path}: it has no `character` metadata; set `dictionary` to its file")
    entries = listed.rstrip("\n").split("\n")
    if outputs - len(entries) not in (1, 2):  # the blank, and in most models a space
        raise InputError(
            f"{path}: it gives {outputs} symbols, which does not match the {len(entries)} in "
            f"{dictionary or 'its `character` metadata'} with a blank and a space"
        )
    return Symbols(("", *entries, " ")[:outputs])


@lru_cache(32)
def _folding(symbols: tuple[str, ...], alphabet: str) -> tuple[Array, Array, tuple[str, ...]]:
    """Give the model's columns that count, and a matrix that sums them into the alphabet."""
    kept = ("", *dict.fromkeys(alphabet))
    index = {symbol: position for position, symbol in enumerate(kept) if symbol}
    targets = {}
    for column, symbol in enumerate(symbols):
        bare = unicodedata.normalize("NFD", symbol)[:1]
        plain = unicodedata.normalize("NFKC", symbol)  # of a circled or full-width form
        for form in (symbol, symbol.swapcase(), bare, bare.swapcase(), plain, plain.swapcase()):
            if form in index:
                targets[column] = index[form]
                break
    folding = np.eye(len(kept), dtype=np.float32)[list(targets.values())]
    return np.array(list(targets), int), folding, kept
