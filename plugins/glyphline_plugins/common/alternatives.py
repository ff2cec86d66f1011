"""Converts between characters with alternatives and plain tables of probabilities."""

import math
from collections.abc import Iterable, Mapping, Sequence
from operator import itemgetter

import numpy as np

from glyphline import Array, Character, Quad, Reading, as_quad

_NEGLIGIBLE = 1e-5
_MOST_ALTERNATIVES = 5
_LEAST_SHOWN, _MOST_SHOWN = 1e-3, 4  # the same, for a character that is already settled


def chances_of(character: Character) -> dict[str, float]:
    return {**dict(character.alternatives), character.text: character.confidence}


def chances_with_absence(character: Character) -> dict[str, float]:
    """Give the chances, the character's own first, and what is left to "": nothing is there."""
    chances = {character.text: character.confidence} | chances_of(character)
    return chances | {"": max(0.0, 1 - sum(chances.values()))}


def likeliest_character(weights: Mapping[str, float], quad: Quad) -> Character:
    """Make the character of greatest weight, with the runners-up as its alternatives."""
    total = sum(weights.values())
    best, *others = sorted(weights, key=weights.__getitem__, reverse=True)[: 1 + _MOST_ALTERNATIVES]
    shares = ((text, round(weights[text] / total, 6)) for text in others)
    alternatives = tuple((text, share) for text, share in shares if share >= _NEGLIGIBLE)
    return Character(best, round(weights[best] / total, 6), quad, alternatives)


def ranked_characters(
    chances: Array, classes: Sequence[str], quads: Array
) -> tuple[Character, ...]:
    """Make a character of each row of probabilities over `classes`, at its quad."""
    ranks = np.argsort(-chances, axis=1, kind="stable")[:, : 1 + _MOST_SHOWN]
    rows = chances[np.arange(len(ranks))[:, None], ranks].astype(float).clip(max=1).round(4)
    characters = []
    for order, row, quad in zip(ranks.tolist(), rows.tolist(), quads, strict=True):
        best, *others = ((classes[rank], chance) for rank, chance in zip(order, row, strict=True))
        shown = tuple(pair for pair in others if pair[1] >= _LEAST_SHOWN)
        characters.append(Character(*best, as_quad(quad), shown))
    return tuple(characters)


def likeliest(
    positions: Iterable[Mapping[str, float]], most: int, within: float = math.inf
) -> list[tuple[tuple[str, ...], float]]:
    """Give the `most` heaviest ways to pick one option at each position, with their products.

    Ways more than `within` times lighter than the best are left out.

    >>> likeliest([{"A": 1.0}, {"B": 0.25, "8": 0.75}], most=10)
    [(('A', '8'), 0.75), (('A', 'B'), 0.25)]
    """
    beam: list[tuple[tuple[str, ...], float]] = [((), 1.0)]
    for options in positions:
        best = beam[0][1]
        least = best * max(options.values()) / within
        likely = [(o, q) for o, q in options.items() if best * q >= least]
        beam = [((*way, o), p * q) for way, p in beam for o, q in likely if p * q >= least]
        beam.sort(key=itemgetter(1), reverse=True)
        del beam[most:]
    return beam


def spaced_like(characters: str, like: str) -> str:
    """Put white space into `characters` where `like` has it."""
    remaining = iter(characters)
    return "".join(old if old.isspace() else next(remaining) for old in like)


def sureness(character: Character) -> float:
    """Give the character's confidence with O and 0 counted as one, as many plates print them."""
    twin = {"O": "0", "0": "O"}.get(character.text)
    return character.confidence + (dict(character.alternatives).get(twin, 0.0) if twin else 0.0)


def completeness(reading: Reading) -> float:
    """Give the part of a confidence that its characters do not explain: that none was missed."""
    explained = math.prod(character.confidence for character in reading.characters)
    return min(1.0, reading.confidence / max(explained, 1e-9))


def character_from(text: str, chances: Mapping[str, float], quad: Quad) -> Character:
    """Make the character `text`, which need not be the likeliest, keeping the chances as given."""
    ranked = sorted(chances.items(), key=lambda pair: -pair[1])
    others = [(o, round(p, 4)) for o, p in ranked if o not in ("", text) and p >= _LEAST_SHOWN]
    return Character(text, round(chances[text], 4), quad, tuple(others[:_MOST_SHOWN]))
