"""The paper's Appendix A: from the publishers' files to a config. Needs the `estimate` extra."""

from .appendix import estimate
from .result import Estimate

__all__ = ["Estimate", "estimate"]
