"""The thread that watches one camera."""

import hashlib
import logging
import re
import threading
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import numpy as np

from glyphline import Array, Frame, GlyphlineError, Reading, Result, as_quad, frames
from glyphline_plugins.cameras.events import crop_of
from glyphline_plugins.cameras.gatekeeper import Gatekeeper
from glyphline_plugins.cameras.motion import Motion
from glyphline_plugins.cameras.patience import PatientReader
from glyphline_plugins.cameras.recorder import Recorder
from glyphline_plugins.cameras.reporting import Reporter
from glyphline_plugins.cameras.sightings import Sighting
from glyphline_plugins.cameras.site import Camera
from glyphline_plugins.cameras.tracking import Tracker
from glyphline_plugins.cameras.trouble import Trouble

# All in seconds. The first two leave a second of the three within which an event is due.
_GONE, _LAG = 1.5, 0.15
_WAIT = 1.5  # for which a sure plate stands before it is reported, where no driver waits
_LONGEST_PAUSE = 15.0  # between attempts to open a stream
# After each refused login. Cameras lock an account after about five within half an hour.
_LOGIN_PAUSES = 120, 600, 3600
_STEADY = 5.0  # of frames, after which the next failure starts the back-off afresh
_SILENCE = 1.0  # without frames, after which plates in view count as missed
_REFUSED_LOGIN = re.compile("the camera refused|the server answered 40[13]")
_log = logging.getLogger("glyphline")


class Lookout(threading.Thread):
    """Reads a camera until it is stopped, or a recording until it ends.

    Attributes:
        failed: Whether a recording, or a frame of one, could not be read.
        received, read: How many frames were taken up, and how many of those the recipe saw.
        picture: What it saw within the last second of frames.
    """

    def __init__(
        self, camera: Camera, recorder: Recorder, gatekeeper: Gatekeeper, parked: Sequence[Any]
    ) -> None:
        super().__init__(daemon=True)
        self.camera, self.reporter = camera, Reporter(camera, recorder, gatekeeper, parked)
        self.failed, self.received, self.read = False, 0, 0
        self.picture: Array | None = None
        self._next_picture = 0.0
        self._stopping = threading.Event()
        self._lock = threading.Lock()  # held while a frame is read and tracked
        self.reader = PatientReader(camera.read_timeout, self._stopping)
        subject = f"camera {camera.name!r}"
        self._outage = Trouble(subject, "frames are coming again", _LONGEST_PAUSE)
        self._misreading = Trouble(subject, "its frames can be read again")
        self._motion = Motion(camera.area)
        self._recording: str | None = None
        self._next_due, self._last_frame, self._interval = 0.0, time.monotonic(), 0.0
        self._refusals, self._fault = 0, "no picture has come yet"
        self._tracker = self._new_tracker(() if camera.role else parked)

    @property
    def fault(self) -> str:
        """Why it sees nothing now, or an empty text."""
        return self._fault or self._misreading.cause

    def run(self) -> None:
        grey = np.full((64, 64, 3), 128, np.uint8)
        with self._lock, suppress(GlyphlineError):
            # This loads the first models.
            self.reader.read(lambda: self.camera.pipeline.read(grey), hurried=False)
        while not self._stopping.is_set():
            try:
                count = self._follow()
                if self._recording:
                    break
                if count == 1:  # an address that serves a snapshot
                    self._outage.clear()
                    self._stopping.wait(self._next_due - time.monotonic())
                    continue
                cause = "the stream ended"
            except (GlyphlineError, OSError) as error:
                if isinstance(self.camera.source, Path):
                    self.failed, self._fault = True, str(error)
                    self._outage.note(str(error), logging.ERROR)
                    break
                cause = str(error).partition(": ")[2]
            self._stopping.wait(self._note_outage(cause))
        self.stop()

    def stop(self) -> None:
        """Report the plates in view. The thread may still wait on a stream, but does no more."""
        self._stopping.set()
        with self._lock:
            self._report(self._tracker.finish())

    def tick(self) -> None:
        """Let time pass for a silent stream, whose last plate would else wait for it to return."""
        if not self._recording and self._lock.acquire(blocking=False):
            now = time.monotonic()
            try:
                if now - self._last_frame > max(_SILENCE, 3 * self._interval):
                    self._motion = Motion(self.camera.area)
                    self._report(self._tracker.miss(now))
            finally:
                self._lock.release()

    def _new_tracker(self, parked: Sequence[Any] = ()) -> Tracker:
        camera, now = self.camera, time.monotonic()
        standing = [
            Sighting(Reading(text, 1, as_quad(quad)), Result(camera.name), now)
            for text, quad in parked
        ]
        gate, wait = bool(camera.known), camera.wait
        return Tracker(
            _GONE,
            wait or _WAIT,
            standing,
            gate=gate,
            prompt=gate and not wait,
            lane=bool(camera.role),
        )

    def _note_outage(self, cause: str) -> float:
        """Give the seconds to wait."""
        self._fault = cause
        if not _REFUSED_LOGIN.match(cause):
            self._outage.note(f"{cause}; reopening it")
            return self._outage.pause
        pause = _LOGIN_PAUSES[min(self._refusals, len(_LOGIN_PAUSES) - 1)]
        self._refusals += 1
        advice = f"the next try is in {pause // 60} minutes, so that it does not lock the account"
        self._outage.note(f"{cause}; {advice}", logging.ERROR)
        return pause

    def _follow(self) -> int:
        """Open the source and take its frames. Give their number."""
        count = 0
        with closing(frames(self.camera.source, timeout=self.camera.timeout, lag=_LAG)) as stream:
            for count, frame in enumerate(stream, 1):
                with self._lock:
                    if self._stopping.is_set():
                        break
                    if count == 1:
                        self._begin(frame)
                    self._take(frame)
                if frame.seconds >= _STEADY:
                    self._outage.clear()
        return count

    def _begin(self, frame: Frame) -> None:
        self._refusals, self._fault = 0, ""
        if not self.received:
            size = frame.brightness.shape[::-1]
            _log.info("camera %r: watching, %d x %d", self.camera.name, *size)
        if not frame.live:
            source = self.camera.source
            stamp = source.stat().st_mtime_ns if isinstance(source, Path) else 0
            self._recording = hashlib.sha256(frame.pixels.tobytes() + b"%d" % stamp).hexdigest()
            self._tracker, self._next_due = self._new_tracker(), 0.0
            self._motion = Motion(self.camera.area)

    def _take(self, frame: Frame) -> None:
        now = time.monotonic() if frame.live else frame.seconds
        self.received += 1
        if time.monotonic() >= self._next_picture:  # only this thread may convert a frame
            self.picture, self._next_picture = frame.pixels, time.monotonic() + 1
        self._interval = min(time.monotonic() - self._last_frame, 2 * self._interval + _SILENCE / 3)
        # Frames come unevenly, so one that is a period early is still in time.
        period = 1 / self.camera.rate
        if now >= self._next_due - period:
            self._next_due = max(self._next_due, now) + period
            if not self._motion.wants(frame.brightness):
                self._report(self._tracker.hold(now))
            elif (result := self._read(frame.pixels)) is not None:
                sightings = [
                    Sighting(
                        reading, result, now, crop_of(frame.pixels, reading.quad), frame.received
                    )
                    for reading in result.readings
                ]
                self._report(self._tracker.see(sightings, now))
            else:
                self._motion = Motion(self.camera.area)  # so that the scene is read again
                self._report(self._tracker.miss(now))
            if self.camera.known and frame.live:
                self.reporter.review(self._tracker.waiting, frame)
        self._last_frame = time.monotonic()

    def _read(self, pixels: Array) -> Result | None:
        self.read += 1
        try:
            result = self.reader.read(
                lambda: self.camera.pipeline.read(pixels, area=self.camera.area),
                hurried=not self._recording,
            )
        except GlyphlineError as error:
            if not self._stopping.is_set():
                self.failed |= bool(self._recording)
                self._misreading.note(str(error), logging.ERROR)
            return None
        self._misreading.clear()
        return result

    def _report(self, reports: list[Sighting]) -> None:
        self.reporter.report(reports, self._recording)
        if not (self._recording or isinstance(self.camera.source, Path) or self.camera.role):
            self.reporter.note_parked(self._tracker)
