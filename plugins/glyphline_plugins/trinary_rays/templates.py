"""The symbols that candidates are compared with.

`python -m glyphline_plugins.trinary_rays.templates` rebuilds the shipped file from FONTS.
"""

import string
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path

import numpy as np

from glyphline import Array, InputError
from glyphline_plugins.trinary_rays.histograms import cast_rays, histogram, moments

TEMPLATES_VERSION = 1
ALPHABET = string.ascii_uppercase + string.ascii_lowercase + string.digits
FONTS = (
    "LiberationSans-Regular",
    "LiberationSerif-Regular",
    "LiberationMono-Regular",
    "Carlito-Regular",
)
SHIPPED = Path(__file__).with_name("templates.npz")
_CAP_HEIGHT = 64


@dataclass(frozen=True, eq=False)
class Templates:
    """For each template: its symbol, its histogram, and its radius in heights of a capital."""

    symbols: Array
    histograms: Array
    radii: Array

    @cached_property
    def alphabet(self) -> list[str]:
        return sorted(set(self.symbols.tolist()))

    @cached_property
    def _positions(self) -> Array:
        return np.searchsorted(self.alphabet, self.symbols)

    def by_symbol(self, errors: Array) -> Array:
        """Reduce one error a template to the least for each symbol of the alphabet."""
        least = np.full(len(self.alphabet), np.inf)
        np.minimum.at(least, self._positions, errors)
        return least


def draw_templates(fonts: Sequence[str | Path], alphabet: str) -> dict[str, Array]:
    """Give the symbols, rays and radii of an alphabet in each font, or raise InputError."""
    from glyphline_plugins.common.fonts import draw_alphabet, find_fonts

    inks = [
        (symbol, shape.coverage >= 128)
        for font in find_fonts(fonts)
        for symbol, shape in draw_alphabet(alphabet, font, _CAP_HEIGHT).items()
    ]
    return {
        "symbols": np.array([symbol for symbol, _ in inks], str),
        "rays": np.array([cast_rays(ink) for _, ink in inks]),
        "radii": np.array([moments(ink).radius / _CAP_HEIGHT for _, ink in inks], np.float32),
    }


@cache
def _shipped() -> dict[str, Array]:
    with np.load(SHIPPED, allow_pickle=False) as file:
        if file["version"] != TEMPLATES_VERSION:
            raise InputError(f"{SHIPPED}: it is not of version {TEMPLATES_VERSION}")
        return dict(file)


@lru_cache(maxsize=16)
def load_templates(fonts: tuple[str | Path, ...], alphabet: str, rings: int) -> Templates:
    """Give the templates of an alphabet: drawn from `fonts`, or the shipped ones without any."""
    if not (wanted := list(dict.fromkeys("".join(alphabet.split())))):
        raise InputError("the alphabet is empty")
    stored = draw_templates(fonts, "".join(wanted)) if fonts else _shipped()
    if missing := [symbol for symbol in wanted if symbol not in stored["symbols"]]:
        raise InputError(f"no template for {missing[0]!r}; give `fonts` that have it")
    kept = np.isin(stored["symbols"], wanted)
    histograms = np.array([histogram(rays, rings) for rays in stored["rays"][kept]])
    return Templates(stored["symbols"][kept], histograms, stored["radii"][kept])


if __name__ == "__main__":
    drawn = draw_templates(FONTS, ALPHABET)
    np.savez_compressed(SHIPPED, allow_pickle=False, version=TEMPLATES_VERSION, **drawn)
