"""Finds and loads the ONNX models."""

from __future__ import annotations

import os
import threading
from collections.abc import Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

import numpy as np

from glyphline import Array, InputError, RecipePath, about, thread_budget
from glyphline_plugins.ppocr.quantise import integers_are_exact, quantised
from glyphline_plugins.ppocr.streamline import streamlined

if TYPE_CHECKING:
    from onnxruntime import InferenceSession, SessionOptions

RECOGNISER = "PP-OCRv6_rec_small.onnx"
DETECTOR = "PP-OCRv6_det_small.onnx"
CPU = "CPUExecutionProvider"

Model: TypeAlias = Annotated[
    RecipePath | None, about("Your own PP-OCR model in ONNX form, in place of PP-OCRv6 small.")
]
Provider: TypeAlias = Annotated[str, about("The onnxruntime execution provider.")]

_loading = threading.Lock()


@cache
def _bundle() -> Path | None:
    spec = find_spec("rapidocr")
    return Path(spec.origin).parent / "models" if spec and spec.origin else None


@cache
def bundled(name: str) -> Path:
    """Give the path of a model in the rapidocr package, without importing that package."""
    folder = _bundle()
    if not folder or not (folder / name).is_file():
        raise InputError(f"{name} is missing; install rapidocr 3.10 or set `model`")
    return folder / name


def session(path: Path, provider: str, quantise: bool = False) -> InferenceSession:
    """Load a model once for each process. Only the bundled recogniser can be quantised."""
    with _loading:
        return _session(path, provider, thread_budget(), quantise)


def _runtime() -> Any:
    # Its official builds would keep a device identifier, and report each session to Microsoft.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    import onnxruntime

    return onnxruntime


@cache
def _session(path: Path, provider: str, threads: int, quantise: bool) -> InferenceSession:
    if provider not in (available := _runtime().get_available_providers()):
        raise ValueError(f"provider {provider!r} is not installed; choose from: {available}")
    options = _options(threads)
    try:
        model = _prepared(path, quantise) if provider == CPU else str(path)
        return _runtime().InferenceSession(model, options, providers=[provider])
    except Exception as error:  # onnxruntime's errors share no other base class
        raise InputError(f"{path}: not an ONNX model that onnxruntime can load") from error


@cache
def _prepared(path: Path, quantise: bool) -> bytes | str:
    """Give a faster form of a bundled model for the CPU, or else the model's path."""
    if path.parent == _bundle():
        if path.name == DETECTOR:
            return streamlined(path.read_bytes())
        if path.name == RECOGNISER and quantise and integers_are_exact(_run_once):
            return quantised(path.read_bytes(), _run_once)
    return str(path)


def _options(threads: int) -> SessionOptions:
    options = _runtime().SessionOptions()
    options.intra_op_num_threads = threads
    options.log_severity_level = 4
    # Idle threads that spin would take the cores from the steps in between.
    options.add_session_config_entry("session.force_spinning_stop", "1")
    # Input sizes vary, and a plan for each would make memory grow through a batch.
    options.enable_mem_pattern = False
    return options


def _run_once(model: bytes, pixels: Array | None) -> list[Array]:
    options = _options(threads=1)
    options.graph_optimization_level = _runtime().GraphOptimizationLevel.ORT_DISABLE_ALL
    loaded = _runtime().InferenceSession(model, options, providers=[CPU])
    return list(loaded.run(None, {} if pixels is None else _feed(loaded, pixels)))


def infer(model: InferenceSession, pixels: Array) -> Array:
    """Run a model on one grey or RGB image."""
    return np.asarray(model.run(None, _feed(model, pixels))[0][0])


def _feed(model: InferenceSession, pixels: Array) -> dict[str, Array]:
    """PP-OCR wants BGR planes scaled to -1..1."""
    planes = pixels[None] if pixels.ndim == 2 else pixels.transpose(2, 0, 1)[::-1]
    batch = np.empty((1, 3, *pixels.shape[:2]), np.float32)
    batch[0] = planes
    batch *= 1 / 127.5
    batch -= 1
    return {model.get_inputs()[0].name: batch}


def check_model(default: str, dimensions: int, parameters: Mapping[str, Any]) -> None:
    """Load a user's model or provider now. The bundled model waits until it is needed."""
    path = parameters["model"] or bundled(default)
    if parameters["model"] or parameters["provider"] != CPU:
        shape = session(path, parameters["provider"]).get_outputs()[0].shape
        if len(shape) != dimensions:
            job = "recogniser" if default == RECOGNISER else "detector"
            raise InputError(f"{path}: not a PP-OCR {job}; its output has the shape {shape}")
