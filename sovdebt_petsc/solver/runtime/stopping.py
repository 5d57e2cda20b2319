"""Requests to stop: SIGTERM, SIGUSR1, the stop file and the time limit. A solve looks between iterations."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass
class Listener:
    """When the listening began, and the signal that no solve has yet obeyed, if any."""

    began: float = 0.0
    received: str = ""
    active: bool = False

    def request(self, first_rank: bool) -> str:
        """What asks this rank to stop, if anything does. Only a solve's first rank troubles the file system."""
        name = os.environ.get("SOVDEBT_STOP_FILE", "")
        return self.received or (f"the stop file {name}" if first_rank and os.path.exists(name) else "")


# One for the process, so that a signal which comes too late for one solve stops the next.
_listener = Listener()


@contextmanager
def listening(until_exit: bool = False) -> Iterator[Listener]:
    """Note the signals instead of dying of them. An inner block shares the outer one's clock.

    Use `until_exit` if the process ends with the block: a late signal must not spoil the status of finished work.
    """
    if _listener.active:
        yield _listener
        return
    names = ("SIGTERM", "SIGUSR1") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    before = {number: signal.signal(number, _note) for number in numbers}
    _listener.began, _listener.active = time.monotonic(), True
    try:
        yield _listener
    finally:
        _listener.active = False
        for number, handler in before.items():
            signal.signal(number, signal.SIG_IGN if until_exit else handler or signal.SIG_DFL)


def _note(number: int, _: object) -> None:
    _listener.received = signal.Signals(number).name
