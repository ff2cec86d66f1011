"""A taught model and its file: a NumPy archive of plain arrays, with a header in JSON."""

import io
import json
import zipfile
import zlib
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from glyphline import Array, InputError
from glyphline_plugins.common.cache import write_whole
from glyphline_plugins.common.order import Order
from glyphline_plugins.common.userfiles import until_modified
from glyphline_plugins.taught.familiar import Familiar
from glyphline_plugins.taught.features import Network, bundled_network, line_features
from glyphline_plugins.taught.head import Head

SUFFIX = ".taught"
_FORMAT, _VERSION = "glyphline-taught", 1


@dataclass(frozen=True, eq=False)
class Model:
    """All that the `taught` step needs.

    Attributes:
        symbols: What the head's outputs stand for. The first is CTC's blank, "".
        stretch: The scale of a line's width at which it was taught.
        network: Gives the features that the head was fitted on.
        familiar: Lowers the confidence in lines that are unlike the taught ones.
    """

    head: Head
    symbols: tuple[str, ...]
    stretch: float
    order: Order
    network: Network
    familiar: Familiar | None = None

    def features(self, pixels: Array, stretch: float = 1.0) -> Array:
        return line_features(pixels, self.stretch * stretch, self.network)

    def probabilities(self, pixels: Array, stretch: float = 1.0) -> Array:
        """Give the (steps, symbols) probabilities of a line, from left to right."""
        return self.head.probabilities(self.features(pixels, stretch))


def encode_model(model: Model, *, standalone: bool = True) -> bytes:
    """Give a model's file, which is the same for the same model.

    A `standalone` file holds its feature network, so it opens whichever PP-OCR is installed. Only
    models that ship with Glyphline, and are built anew with it, should go without.
    """
    header = {
        "format": _FORMAT,
        "version": _VERSION,
        "features": model.network.name,
        "symbols": model.symbols,
        "stretch": model.stretch,
        "order": model.order,
    }
    arrays = {part.name: getattr(model.head, part.name).astype(np.float16) for part in fields(Head)}
    if model.familiar:
        header["limit"] = model.familiar.limit
        arrays["centres"] = model.familiar.centres.astype(np.float16)
    arrays["header"] = np.frombuffer(json.dumps(header).encode(), np.uint8)
    if standalone:
        arrays["network"] = np.frombuffer(model.network.encoded(), np.uint8)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as entry:
                np.save(entry, array)
    return content.getvalue()


def save_model(model: Model, path: Path, *, standalone: bool = True) -> None:
    """Write a model's file in one step, so that an interruption leaves what was there."""
    write_whole(path, encode_model(model, standalone=standalone))


@until_modified(16)
def load_model(path: Path) -> Model:
    """Read a model's file, or raise InputError."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return _decoded(arrays, path)
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path}: not a model from `glyphline teach`, or damaged") from error


def _decoded(arrays: Any, path: Path) -> Model:
    header = json.loads(arrays["header"].tobytes())
    if header["format"] != _FORMAT:
        raise ValueError(header["format"])
    if header["version"] > _VERSION:
        raise InputError(f"{path}: its version is {header['version']}; upgrade Glyphline")
    head = Head(**{part.name: arrays[part.name].astype(np.float32) for part in fields(Head)})
    symbols = tuple(header["symbols"])
    if head.probabilities(head.mean[None]).shape != (1, len(symbols)):
        raise ValueError("the head does not match the symbols")
    network = _network(header["features"], arrays, path)
    familiar = None
    if "centres" in arrays:
        familiar = Familiar(arrays["centres"].astype(np.float32), float(header["limit"]))
    return Model(head, symbols, float(header["stretch"]), header["order"], network, familiar)


def _network(name: str, arrays: Any, path: Path) -> Network:
    """Models that hold the same network share one session, since networks are equal by name."""
    if "network" in arrays:
        return Network(name, arrays["network"].tobytes())
    if name != bundled_network().name:
        raise InputError(
            f"{path}: it was fitted on the features of {name}, and those of "
            f"{bundled_network().name} are installed"
        )
    return bundled_network()
