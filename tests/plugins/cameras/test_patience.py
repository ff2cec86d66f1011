import os
import sys
import threading

import pytest

from glyphline import GlyphlineError
from glyphline_plugins.cameras.patience import PatientReader
from loopback import until


def test_an_endless_loop_is_ended_and_too_many_hangs_are_fatal():
    def spin():
        while True:
            threading.Event().wait(0.01)

    def attempt(read):
        with pytest.raises(GlyphlineError, match="a step may hang"):
            reader.read(read, hurried=True)

    reader, freed = PatientReader(0.01, threading.Event()), threading.Event()
    attempt(spin)
    until(lambda: reader._tend_stuck() or not reader.is_stuck)
    for _ in range(8):
        attempt(freed.wait)
    with pytest.raises(RuntimeError, match="hung on 8 frames"):
        reader.read(freed.wait, hurried=True)
    freed.set()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux gives threads their own priority")
def test_reading_gives_way_to_the_rest_of_the_process():
    before = os.nice(0)
    reader = PatientReader(5, threading.Event())
    assert reader.read(lambda: os.nice(0), hurried=True) > min(before, 18)
    assert os.nice(0) == before
