"""The paper's Appendix A: from the publishers' files to a config. Needs no PETSc."""

from .appendix import estimate
from .result import Estimate

__all__ = ["Estimate", "estimate"]
