"""Reads the labels, and refuses those that cannot teach."""

import os
from dataclasses import replace

from glyphline import InputError, Label, read_labels
from glyphline_plugins.common.order import plain

FEWEST_LABELS = 10
_FEWEST_TEXTS = 5  # one for each fold


def checked_labels(folder: str | os.PathLike[str], has_base: bool) -> list[Label]:
    """Give a folder's labels, each with a plain text, or raise InputError."""
    labels = [replace(label, text=_text(label)) for label in read_labels(folder)]
    if missing := list(dict.fromkeys(label.path for label in labels if not label.path.is_file())):
        others = f", as are {len(missing) - 1} more" if missing[1:] else ""
        raise InputError(f"{missing[0]}: this labelled picture is missing{others}")
    for label in labels:
        if not has_base and (label.box or "\n" in (label.text or "")):
            raise InputError(
                f"{label.path}: its label has {'a box' if label.box else 'several lines'}, so the "
                "picture is not one line; give a recipe that finds the text, such as "
                "--recipe scene or --recipe plate"
            )
    require_enough([label.text for label in labels if label.text], f"{folder}: it has")
    return labels


def require_enough(texts: list[str], opening: str) -> None:
    if len(texts) < FEWEST_LABELS or len(set(texts)) < _FEWEST_TEXTS:
        raise InputError(
            f"{opening} too few labels: {len(texts)}, with {len(set(texts))} different texts. "
            f"Teaching needs at least {FEWEST_LABELS} with {_FEWEST_TEXTS} different texts, and "
            "does well from about 100"
        )


def _text(label: Label) -> str:
    """A label of fields teaches their values, each as a line."""
    rows = (label.fields or {}).values() if label.text is None else label.text.splitlines()
    return "\n".join(filter(None, map(plain, rows)))
