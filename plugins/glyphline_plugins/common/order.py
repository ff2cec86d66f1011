"""Converts between the order in which text is read and that in which it is seen, from the left."""

import unicodedata
from collections.abc import Sequence
from typing import Literal, TypeAlias

Order: TypeAlias = Literal["reading", "printed"]
"""How texts are written: as Unicode has it, or from left to right whatever the script."""

_FROM_THE_RIGHT = {"R", "AL"}


def runs_from_the_right(text: str) -> bool:
    """Tell whether any of the text is in a script such as Arabic or Hebrew."""
    return not _FROM_THE_RIGHT.isdisjoint(map(unicodedata.bidirectional, set(text)))


def plain(text: str) -> str:
    """Give the composed form of a text, with single spaces and no marks of direction."""
    kept = (c for c in text if unicodedata.category(c) != "Cf" or c in "\u200c\u200d")
    return " ".join(unicodedata.normalize("NFC", "".join(kept)).split())


def as_seen(text: str, order: Order = "reading") -> str:
    """Give a text's characters from left to right, each before its accents.

    >>> as_seen("שלום (4.80)") == "(4.80) " + "שלום"[::-1]
    True
    """
    return "".join(character for _, character in _displayed(plain(text), order))


def as_written(seen: Sequence[str], order: Order = "reading") -> list[tuple[int, str]]:
    """Undo `as_seen`, giving each character with the place where it was seen."""
    text = "".join(seen)
    written = _displayed(text, order)
    if order == "reading" and runs_from_the_right(text):
        # The algorithm is nearly its own inverse, but a number takes its kind from the letters
        # before it. Seen from the right, those are the letters that were written before it.
        backwards = [place for cluster in _clusters(text)[::-1] for place in cluster]
        shown = _displayed("".join(text[place] for place in backwards), order, mirror=False)
        places = _reversed_clusters([backwards[place] for place, _ in shown], text)
        forms = dict(written)
        for attempt in written, [(place, forms[place]) for place in places]:
            if as_seen("".join(character for _, character in attempt)) == plain(text):
                return attempt
    return written


def _reversed_clusters(places: list[int], text: str) -> list[int]:
    clusters = _clusters("".join(text[place] for place in places))
    return [places[index] for cluster in clusters[::-1] for index in cluster]


def _clusters(text: str) -> list[list[int]]:
    """Group the places of each character and its accents, which move as one."""
    clusters: list[list[int]] = []
    for place, character in enumerate(text):
        if clusters and unicodedata.bidirectional(character) in ("NSM", "BN"):
            clusters[-1].append(place)
        else:
            clusters.append([place])
    return clusters


def _displayed(text: str, order: Order, *, mirror: bool = True) -> list[tuple[int, str]]:
    """Run the Unicode bidirectional algorithm, in the direction of most of the letters."""
    if order == "printed" or not runs_from_the_right(text):
        return list(enumerate(text))
    from bidi import algorithm

    kinds = [unicodedata.bidirectional(character) for character in text]
    level = int(kinds.count("R") + kinds.count("AL") >= kinds.count("L"))
    clusters = _clusters(text)
    # The library's `get_display` gives no places, so its stages are run on marked characters.
    storage = algorithm.get_empty_storage() | {"base_level": level, "base_dir": "LR"[level]}
    bases = (text[first] if kinds[first] not in ("", "BN") else "?" for first, *_ in clusters)
    algorithm.get_embedding_levels("".join(bases), storage)
    for entry, cluster in zip(storage["chars"], clusters, strict=True):
        entry["places"] = cluster
    algorithm.explicit_embed_and_overrides(storage)
    algorithm.resolve_weak_types(storage)
    algorithm.resolve_neutral_types(storage, False)
    algorithm.resolve_implicit_levels(storage, False)
    algorithm.reorder_resolved_levels(storage, False)
    if mirror:
        algorithm.apply_mirroring(storage, False)
    return [
        (place, entry["ch"] if unicodedata.mirrored(text[place]) else text[place])
        for entry in storage["chars"]
        for place in entry["places"]
    ]
