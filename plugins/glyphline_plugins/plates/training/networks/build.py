"""Builds the shipped plate networks, and fits the detector to a user's photos."""

from collections.abc import Callable

import cv2
import numpy as np
import torch

from glyphline_plugins.common.chance import Rng, pick
from glyphline_plugins.plates.neural.detection import detector_input
from glyphline_plugins.plates.neural.sessions import MODELS
from glyphline_plugins.plates.training.close_ups import CloseUp, plate_close_up
from glyphline_plugins.plates.training.faces import draw_face, is_legible
from glyphline_plugins.plates.training.lettering import Lettering
from glyphline_plugins.plates.training.model_labels import legible, model_labelled, retaken
from glyphline_plugins.plates.training.networks.aligner import gather_subjects, train_aligner
from glyphline_plugins.plates.training.networks.descent import Report
from glyphline_plugins.plates.training.networks.designs import Aligner, Detector, Inspector, Reader
from glyphline_plugins.plates.training.networks.detector import train_detector
from glyphline_plugins.plates.training.networks.export import imported, in_integers
from glyphline_plugins.plates.training.networks.inspector import train_inspector
from glyphline_plugins.plates.training.networks.reader import strip_and_text, train_reader
from glyphline_plugins.plates.training.photos import Photo
from glyphline_plugins.plates.training.scenes import Stage

_RATE, _GENTLE_RATE = 3e-3, 3e-4
_REAL_SHARE = 0.06
_RANGE_SAMPLES = 200  # on which the range of each layer is measured, for its 8-bit form


def detector(photos: list[Photo], effort: float, report: Report) -> bytes:
    rng, scaled = _start(effort)
    network = Detector()
    stage = Stage(rng, Lettering(rng, scaled(400)), photos, scaled(6000))
    train_detector(network, stage, scaled(16_000), _RATE, report)
    return _quantised(network, stage)


def own_detector(photos: list[Photo], effort: float, report: Report) -> bytes:
    """Train the shipped detector further. Drawn plates keep it from forgetting other kinds."""
    rng, scaled = _start(effort)
    network = imported(Detector(), MODELS / "detector.onnx")
    stage = Stage(rng, Lettering(rng, scaled(200), installed=False), photos, scaled(3000))
    train_detector(network, stage, scaled(1500), _GENTLE_RATE, report)
    return _quantised(network, stage)


def aligner(photos: list[Photo], effort: float, report: Report) -> bytes:
    """Train the aligner, against the false boxes of the shipped detector among other things."""
    rng, scaled = _start(effort)
    network, lettering = Aligner(), Lettering(rng, scaled(2000))
    plates = _close_ups(rng, lettering, photos, scaled(120_000), report)
    subjects = gather_subjects(rng, lettering, photos, plates)
    train_aligner(network, rng, subjects, scaled(18_000), _RATE, report)
    return in_integers(network, (subjects.sample(rng).window for _ in range(_RANGE_SAMPLES)))


def reader(photos: list[Photo], effort: float, report: Report) -> bytes:
    rng, scaled = _start(effort)
    network, lettering = Reader(), Lettering(rng, scaled(2000))
    plates = _close_ups(rng, lettering, photos, scaled(250_000), report)
    train_reader(network, rng, plates, scaled(25_000), _RATE, report)
    strips = (strip_and_text(rng, pick(rng, plates))[0] for _ in range(_RANGE_SAMPLES))
    return in_integers(network, strips, last=3)  # the context layers would double the rounding


def inspector(photos: list[Photo], effort: float, report: Report) -> bytes:
    """Train the inspector, starting from the shipped aligner."""
    rng, scaled = _start(effort)
    network, lettering = (
        Inspector(imported(Aligner(), MODELS / "aligner.onnx")),
        Lettering(rng, scaled(300)),
    )
    plates = _legible_plates(rng, lettering, photos, scaled(8000))
    train_inspector(network, rng, plates, photos, scaled(8700), _RATE / 2, report)
    faces = (draw_face(rng, pick(rng, plates), photos) for _ in range(_RANGE_SAMPLES))
    return in_integers(network, (face.seen.astype(np.float32) for face in faces))


def _legible_plates(
    rng: Rng, lettering: Lettering, photos: list[Photo], count: int
) -> list[CloseUp]:
    """Give drawn plates, and a third as many real ones: as they are, and photographed again."""
    real = legible(photos[:count])
    again = [retaken(rng, pick(rng, real)) for _ in range(count // 6) if real]
    drawn = [plate_close_up(rng, lettering, photos) for _ in range(count)]
    return real * 3 + list(filter(is_legible, again + drawn))


def _quantised(network: Detector, stage: Stage) -> bytes:
    scenes = (detector_input(stage.scene().pixels) for _ in range(_RANGE_SAMPLES))
    return in_integers(network, scenes)


def _start(effort: float) -> tuple[Rng, Callable[[int], int]]:
    torch.manual_seed(0)
    cv2.setNumThreads(1)  # its threads cost more than they save on such small pictures
    return np.random.default_rng(0), lambda count: max(6, round(count * effort))


def _close_ups(
    rng: Rng, lettering: Lettering, photos: list[Photo], count: int, report: Report
) -> list[CloseUp]:
    report(f"drawing {count} plates")
    real = model_labelled(photos[:count])
    again = [retaken(rng, pick(rng, real)) for _ in range(round(count * _REAL_SHARE)) if real]
    return again + [plate_close_up(rng, lettering, photos) for _ in range(count)]
