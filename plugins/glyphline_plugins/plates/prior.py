"""Chooses among a reading's likely texts, with plate formats as the prior."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise, starmap
from math import dist
from statistics import fmean, median
from typing import Any
from unicodedata import decomposition

from glyphline import Character, Reading
from glyphline_plugins.common.alternatives import (
    chances_of,
    chances_with_absence,
    character_from,
    completeness,
    likeliest,
)
from glyphline_plugins.plates.formats import Formats

STRENGTH = 30.0

_BEAM = 24
_TWINS = {"O": "0", "0": "O", "I": "1", "1": "I"}
# How often a typeface draws a character as another draws its twin. Many make O and 0 the same.
_SWAPPED = {"O": 0.2, "0": 0.1, "I": 0.02, "1": 0.002}
_FOLDED = str.maketrans("OI", "01")
_UNLISTED = 0.1  # about this share of plates fit no known format
_UNLISTED_MARK = 0.2  # of an accent on a plate that fits no format
_MIXED_ODDS = 0.3  # of a printed group that has both letters and digits
_GAP_PITCHES = 1.2  # within a group, characters stand less than this many usual pitches apart
_LEAST_RIVAL = 0.05
_READ_EITHER_WAY = frozenset("HIMNOSWXZ0689")
_HALF_TURN = str.maketrans("69MW", "96WM")


@dataclass(frozen=True)
class Settled:
    """A reading's best text.

    Attributes:
        characters: Those that stay, as chosen. Empty if nothing is likely to be there.
        confidence: The chance that all are right, with O and 0 counted as one.
        rivals: Other likely texts that differ only in O and 0, or in I and 1.
        groups: The text with the reading's gaps.
    """

    characters: tuple[Character, ...]
    confidence: float
    rivals: tuple[str, ...] = ()
    groups: str = ""


def settle(reading: Reading, formats: Formats, strength: float) -> Settled:
    """Choose the text with twins counted as one, and then choose between the twins."""
    chances = [chances_with_absence(character) for character in reading.characters]
    candidates = likeliest(map(_with_twins_as_one, chances), _BEAM, 10 * strength)
    weights, spellings = {}, {}
    for picks, chance in candidates:
        if any(picks):
            spellings[picks] = _spellings(picks, chances, formats)
            support = sum(p * min(strength, 1 + odds) for p, odds in spellings[picks].values())
            weights[picks] = chance * support
    if not weights:
        return Settled((), reading.confidence)
    best = max(weights, key=lambda picks: weights[picks] * _mark_odds(picks, spellings[picks]))
    alike = sum(weight for picks, weight in weights.items() if "".join(picks) == "".join(best))
    total = sum(weights.values()) + 1 - sum(chance for _, chance in candidates)

    # Shape says little about twins, so here a format may say more.
    starts = _group_starts(reading.text)
    gaps = starts or _wide_gaps(reading.characters)
    votes = {
        picks: chance * min(strength**2, 1 + odds / _UNLISTED) * _layout_odds(picks, gaps)
        for picks, (chance, odds) in spellings[best].items()
    }
    shares = {picks: vote / sum(votes.values()) for picks, vote in votes.items()}
    chosen, *others = sorted(shares, key=lambda picks: -shares[picks])
    same = sum(share for picks, share in shares.items() if _zeroed(picks) == _zeroed(chosen))
    rivals = tuple("".join(picks) for picks in others if shares[picks] >= _LEAST_RIVAL)
    characters = tuple(
        _chosen(character, pick, sum(s for picks, s in shares.items() if picks[index] == pick))
        for index, (character, pick) in enumerate(zip(reading.characters, chosen, strict=True))
        if pick
    )
    confidence = min(1.0, alike / total * same) * completeness(reading)
    spaced = "".join(" " * (index in starts) + pick for index, pick in enumerate(chosen))
    return Settled(characters, confidence, rivals, " ".join(spaced.split()))


def _mark_odds(picks: Sequence[str], spellings: Mapping[Any, tuple[float, float]]) -> float:
    """Where no format has the accent, it is likelier a bolt. The doubt of it stays."""
    is_listed = any(odds for _, odds in spellings.values())
    return _UNLISTED_MARK if not is_listed and any(map(decomposition, "".join(picks))) else 1


def upside_down(text: str, formats: Formats) -> str | None:
    """Give what a text reads as when turned, if that is a text too and the likelier plate."""
    turned = text[::-1].translate(_HALF_TURN)
    if not _READ_EITHER_WAY.issuperset(text):
        return None
    odds, turned_odds = (sum(formats.match(way).values()) for way in (text, turned))
    return turned if turned_odds > odds else None


def _chosen(character: Character, pick: str, share: float) -> Character:
    """Twins divide their chance as it was settled, so a later vote does not undo the choice."""
    chances = chances_of(character)
    if twin := _TWINS.get(pick):
        both = chances.get(pick, 0.0) + chances.get(twin, 0.0)
        chances |= {pick: both * share, twin: both * (1 - share)}
    return character_from(pick, chances, character.quad)


def _with_twins_as_one(chances: Mapping[str, float]) -> dict[str, float]:
    folded: dict[str, float] = defaultdict(float)
    for text, chance in chances.items():
        folded[text.translate(_FOLDED)] += chance
    return folded


def _spellings(
    picks: Sequence[str], chances: Sequence[Mapping[str, float]], formats: Formats
) -> dict[tuple[str, ...], tuple[float, float]]:
    """Give each way to spell the twins, with its chance by shape and its odds by format."""
    positions = [
        _by_shape(pick, seen) if pick in _TWINS else {pick: 1.0}
        for pick, seen in zip(picks, chances, strict=True)
    ]
    ways = likeliest(positions, _BEAM)
    total = sum(chance for _, chance in ways)
    return {way: (p / total, sum(formats.match("".join(way)).values())) for way, p in ways}


def _by_shape(digit: str, seen: Mapping[str, float]) -> dict[str, float]:
    letter = _TWINS[digit]
    as_letter, as_digit = seen.get(letter, 0.0), seen.get(digit, 0.0)
    share = as_letter / (as_letter + as_digit) if as_letter else 0.0
    chance = share * (1 - _SWAPPED[letter]) + (1 - share) * _SWAPPED[digit]
    return {digit: 1 - chance, letter: chance}


def _group_starts(text: str) -> set[int]:
    return set(accumulate(map(len, text.split()[:-1])))


def _wide_gaps(characters: Sequence[Character]) -> set[int]:
    """Give where groups start by the characters' places, for a reader that gives no spaces."""
    centres = [tuple(map(fmean, zip(*c.quad, strict=True))) for c in characters]
    pitches = list(starmap(dist, pairwise(centres)))
    least = _GAP_PITCHES * median(pitches) if pitches else 0
    return {index for index, pitch in enumerate(pitches, 1) if pitch > least}


def _layout_odds(picks: Sequence[str], starts: set[int]) -> float:
    """A printed group tends to be all letters or all digits. Without gaps there is no telling."""
    groups = ("".join(picks[start:end]) for start, end in pairwise([0, *sorted(starts), None]))
    mixed = sum(len(set(map(str.isdigit, group))) > 1 for group in groups)
    return _MIXED_ODDS**mixed if starts else 1.0


def _zeroed(picks: Sequence[str]) -> str:
    return "".join(picks).replace("O", "0")
