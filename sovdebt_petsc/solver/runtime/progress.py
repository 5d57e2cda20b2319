"""The stage, the residual and the time left, on standard error: a bar on a terminal, plain lines in a log."""

import math
import os
import sys
import time

from ... import launcher

_BAR = 12
_SECONDS_BETWEEN_LINES = 10.0


class Progress:
    """Silent unless `shown`, which holds on one rank at most."""

    def __init__(self, shown: bool) -> None:
        self._shown = shown
        self._columns = launcher.terminal_columns() if shown and os.environ.get("TERM") != "dumb" else None
        self._first: tuple[float, float] | None = None
        self._last_line = -math.inf
        self._drawn = False

    def update(self, stage: str, iteration: int, residual: float, done: float, finished: bool) -> None:
        """`done` is the share of the solve that lies behind. A log gets a line when a stage has `finished`."""
        if not self._shown:
            return
        now = time.monotonic()
        began, done_then = self._first = self._first or (now, done)
        left = (now - began) * (1 - done) / (done - done_then) if done > done_then + 0.02 else None
        line = f"{stage}: iteration {iteration}, residual {residual:.1e}, {_duration(left)}"
        if self._columns:
            bar = "#" * round(_BAR * done)
            _redraw(f"[{bar:.<{_BAR}}] {line}"[: self._columns - 1])
            self._drawn = True
        elif finished or now - self._last_line > _SECONDS_BETWEEN_LINES:
            self._last_line = now
            self.say(line)

    def say(self, line: str) -> None:
        """A line that stays."""
        self.clear()
        if self._shown:
            print(line, file=sys.stderr, flush=True)

    def clear(self) -> None:
        """Take the bar away."""
        if self._drawn:
            _redraw("")
        self._drawn = False


def _redraw(text: str) -> None:
    # A launcher may hold text back until a line ends, so there the cursor goes up a line and a newline brings it back.
    sys.stderr.write(f"\r{text}\033[K" + ("" if os.isatty(2) else "\033[A\n"))
    sys.stderr.flush()


def _duration(seconds: float | None) -> str:
    if seconds is None:
        return "time left unknown"
    return f"about {seconds:.0f} s left" if seconds < 120 else f"about {seconds / 60:.0f} min left"
