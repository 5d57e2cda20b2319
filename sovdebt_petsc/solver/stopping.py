"""Requests to stop: SIGTERM, SIGUSR1 and the time limit. A solve looks for them between iterations."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass
class Listener:
    """When the listening began, and the signal that has come since, if any."""

    began: float
    received: str = ""


_listeners: list[Listener] = []


@contextmanager
def listening() -> Iterator[Listener]:
    """Note the signals instead of dying of them. An inner block shares the outer one's listener."""
    if _listeners:
        yield _listeners[0]
        return
    listener = Listener(time.monotonic())

    def note(number: int, _: object) -> None:
        listener.received = signal.Signals(number).name

    numbers = (signal.SIGTERM, signal.SIGUSR1) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, note) for number in numbers}
    _listeners.append(listener)
    try:
        yield listener
    finally:
        _listeners.clear()
        for number, handler in before.items():
            signal.signal(number, handler or signal.SIG_DFL)
