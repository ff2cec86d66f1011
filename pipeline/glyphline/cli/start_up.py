"""Keeps the garbage collector out of a short command's time, of which it would take a fifth."""

import atexit
import gc

_USUAL = gc.get_threshold()


def begin_loading() -> None:
    """Collect seldom while libraries load, since they make many objects and little garbage."""
    gc.set_threshold(200_000)


def end_loading() -> None:
    """Collect as usual, before any image is read, but never again among what is loaded."""
    if gc.get_threshold() != _USUAL:
        gc.freeze()
        gc.set_threshold(*_USUAL)
        atexit.register(gc.freeze)  # the last collection would only delay the exit
