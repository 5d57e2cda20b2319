"""What an estimation leaves out or decides on the way, kept so that none of it is silent."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from ..errors import InputError


@dataclass
class Remarks:
    """`notes` state facts about the sample; `warnings` mean that a number in the config is not what it seems."""

    names: Mapping[str, str]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _dropped: list[tuple[str, str, str]] = field(default_factory=list)

    def drop(self, code: str, step: str, reason: str) -> None:
        """Record that a country takes no part in one step."""
        self._dropped.append((self.names[code], step, reason))

    def require_any(self, step: str) -> None:
        """Stop if every country has been dropped from `step`."""
        reasons = [f"{name}: {reason}" for name, where, reason in self._dropped if where == step]
        if len(reasons) == len(self.names):
            raise InputError(
                f"no country is left for {step}; check the files, the years and the region. " + "; ".join(reasons[:3])
            )

    def dropped(self) -> pd.DataFrame:
        """One row for each country and reason, with the steps that it applies to."""
        table = pd.DataFrame(self._dropped, columns=["country", "step", "reason"])
        return table.groupby(["country", "reason"]).step.agg(", ".join).reset_index()[table.columns]
