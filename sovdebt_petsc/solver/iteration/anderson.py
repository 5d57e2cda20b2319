"""Anderson acceleration of a fixed-point map on distributed arrays."""

import numpy as np
from mpi4py import MPI

_DEPTH, _HOMING_DEPTH = 6, 20
_LONGEST_PUSH = 4.0
"""In plain steps."""


class Anderson:
    """Combines the last few images of the map so that the combined step is least.

    The history holds differences, which only steer the iteration, so single precision is enough.
    """

    def __init__(self, comm: MPI.Comm, size: int) -> None:
        self.comm, self._size = comm, size
        self._allocate(_DEPTH)

    def _allocate(self, depth: int) -> None:
        self.depth = depth
        self._images, self._steps = np.zeros((2, depth, self._size), np.float32)
        self._gram = np.zeros((depth, depth))
        self.forget()

    def forget(self) -> None:
        """Drop the history, because the map has changed."""
        self._count = 0
        self._last: tuple[np.ndarray, np.ndarray] | None = None

    def __call__(self, image: np.ndarray, step: np.ndarray, homing: bool) -> np.ndarray:
        """The next point, from the image of the last one and the weighted step that led to it.

        If `homing`, the memory is longer, and a fixed point that repels is as good as any.
        """
        if (depth := _HOMING_DEPTH if homing else _DEPTH) != self.depth:
            self._allocate(depth)
        last, step = self._last, step.ravel().astype(np.float32)
        self._last = image, step
        if last is None:
            return image.copy()
        slot, used = self._count % self.depth, min(self._count + 1, self.depth)
        self._count += 1
        np.subtract(image.ravel(), last[0].ravel(), out=self._images[slot], casting="same_kind")
        np.subtract(step, last[1], out=self._steps[slot])
        steps = self._steps[:used]
        products = self.comm.allreduce(np.array([steps @ steps[slot], steps @ step], dtype=float))
        self._gram[slot, :used] = self._gram[:used, slot] = products[0]
        norms = np.sqrt(np.diag(self._gram)[:used]) + 1e-30
        gram = self._gram[:used, :used] / np.outer(norms, norms) + 1e-5 * np.eye(used)
        weights = np.linalg.solve(gram, products[1] / norms) / norms
        correction = -(weights.astype(np.float32) @ self._images[:used])
        along, length, reach = self.comm.allreduce(
            np.array([correction @ step, step @ step, correction @ correction], float)
        )
        if along < -length and not homing:
            # It points back against the iteration: to an unstable equilibrium, or to where one has just vanished.
            # The iteration crawls past such a place, so it is pushed forwards instead.
            correction *= -min(1.0, _LONGEST_PUSH * np.sqrt(length / reach))
            self.forget()
        return image + correction.reshape(image.shape)
