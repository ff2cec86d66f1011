"""`glyphline train`."""

from __future__ import annotations

import os
import string
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import glyphline

if TYPE_CHECKING:
    from glyphline_plugins.mlp.network import Network

_SAMPLES_PER_CHARACTER = 1500
# Each module has `build(effort, report) -> Network`. An effort of 1 gives the shipped model.
_PRESETS = {
    "accents": "glyphline_plugins.identity.training.accents",
    "mrz": "glyphline_plugins.identity.training.mrz",
    "mrz-cover": "glyphline_plugins.identity.training.mrz_cover",
    "plate": "glyphline_plugins.plates.training.scan_model",
    "text": "glyphline_plugins.mlp.training.text",
}
# These learn from photos too. Each function takes them, the effort and `report`, and gives a file.
_NETWORKS = "glyphline_plugins.plates.training.networks.build"
_PHOTO_PRESETS = {
    "plate-aligner": (_NETWORKS, "aligner", ".onnx"),
    "plate-confidence": ("glyphline_plugins.plates.training.calibration", "weights", ".json"),
    "plate-detector": (_NETWORKS, "detector", ".onnx"),
    "plate-reader": (_NETWORKS, "reader", ".onnx"),
}
_OWN_DETECTOR = _NETWORKS, "own_detector", ".onnx"


def train(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The model to write.")
    ],
    font: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="A font file, a folder or an installed font. Repeatable."
        ),
    ] = None,
    alphabet: Annotated[
        str | None,
        typer.Option(help="The characters to learn from fonts. [default: 0-9, A-Z and a-z]"),
    ] = None,
    folder: Annotated[
        Path | None, typer.Option(help="Pictures to learn from, in a folder for each character.")
    ] = None,
    photos: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER", help="Photos and a boxes.tsv, to fit the plate detector to a camera."
        ),
    ] = None,
    preset: Annotated[str | None, typer.Option(help="A shipped model to rebuild.")] = None,
    effort: Annotated[
        float, typer.Option(min=0.001, max=100, help="Multiplies the number of samples.")
    ] = 1.0,
) -> None:
    """Train a model from fonts or labelled characters or photos, or rebuild a shipped one."""
    if sum(map(bool, (font, folder, preset or photos))) != 1:
        raise typer.BadParameter("give one of --font, --folder, --photos and --preset")
    if preset and preset not in (known := sorted(_PRESETS | _PHOTO_PRESETS)):
        raise typer.BadParameter(f"unknown preset {preset!r}; choose from: {', '.join(known)}")
    if preset and bool(photos) != (preset in _PHOTO_PRESETS):
        raise typer.BadParameter(f"{preset} {'takes no' if photos else 'needs'} --photos")
    if alphabet is not None and not font:
        raise typer.BadParameter("--alphabet goes only with --font")
    if photos:
        module, function, suffix = _PHOTO_PRESETS[preset] if preset else _OWN_DETECTOR
        _check_output(output, suffix)
        output.write_bytes(_from_photos(module, function, photos, effort))
    else:
        _check_output(output, ".npz")
        network = _rebuild(preset, effort) if preset else _learn(font, alphabet, folder, effort)
        network.save(output)
    _report(f"wrote {output}")


def _check_output(output: Path, suffix: str) -> None:
    """Refuse it now, rather than after hours of training."""
    if output.suffix != suffix or output.is_dir() or not output.parent.is_dir():
        raise glyphline.InputError(f"{output}: give a {suffix} file in a folder that exists")
    if not os.access(output if output.exists() else output.parent, os.W_OK):
        raise glyphline.InputError(f"{output}: there is no permission to write it")


def _from_photos(module: str, function: str, folder: Path, effort: float) -> bytes:
    from glyphline_plugins.plates.training.photos import load_photos

    photos = load_photos(folder)
    if module == _NETWORKS and not find_spec("torch"):
        raise glyphline.InputError("this needs PyTorch; in the clone, run pip install '.[train]'")
    return bytes(getattr(import_module(module), function)(photos, effort, _report))


def _report(line: str) -> None:
    typer.echo(line, err=True)


def _rebuild(preset: str, effort: float) -> Network:
    network: Network = import_module(_PRESETS[preset]).build(effort, _report)
    return network


def _learn(
    fonts: list[str] | None, alphabet: str | None, folder: Path | None, effort: float
) -> Network:
    from glyphline_plugins.common.fonts import find_fonts
    from glyphline_plugins.mlp.training import glyph_model

    if folder:
        faces, alphabet = glyph_model.faces_from_folder(folder)
    else:
        written = string.digits + string.ascii_letters if alphabet is None else alphabet
        if not (alphabet := "".join(dict.fromkeys("".join(written.split())))):
            raise typer.BadParameter("--alphabet is empty")
        faces = glyph_model.faces_from_fonts(find_fonts(fonts or ()), alphabet)
    samples = max(50 * len(alphabet), round(_SAMPLES_PER_CHARACTER * len(alphabet) * effort))
    return glyph_model.train_glyph_model(
        faces, alphabet, samples, layout=not folder, report=_report
    )
