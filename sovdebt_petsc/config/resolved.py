"""A config with every key filled in and checked."""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from ..errors import InputError
from ..model.parameters import Parameters
from . import layers
from .checks import check_together
from .countries import Country, as_entry, in_model_units
from .document import parse_yaml
from .schema import DECLARATIONS, SECTIONS
from .settings import GridSettings, OutputSettings, SolverSettings, TimeSettings


@dataclass(frozen=True)
class Config:
    """Everything that a solve needs. Make one with `load_config`, and vary it with `updated`."""

    name: str
    preset: str
    model: Parameters
    grid: GridSettings
    time: TimeSettings
    solver: SolverSettings
    output: OutputSettings
    countries: tuple[Country, ...]
    mean_output: float | None = None
    """The unit of y and B, in dollars a head. It converts users' statistics, and has no effect on a solve."""

    def to_yaml(self) -> str:
        """A config file that needs no other, and reads back as exactly this config."""
        document: dict[str, Any] = {"name": self.name, "preset": self.preset}
        if self.mean_output is not None:
            document["mean_output"] = self.mean_output
        for key, value in self._values().items():
            document.setdefault(DECLARATIONS[key].section, {})[DECLARATIONS[key].name] = value
        countries = {"countries": [as_entry(country) for country in self.countries]}
        style: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": 1000}
        return yaml.safe_dump(document, **style) + yaml.safe_dump(countries, default_flow_style=None, **style)

    @classmethod
    def from_yaml(cls, text: str) -> "Config":
        """The inverse of `to_yaml`."""
        return load_config(parse_yaml(text, "config"))

    def updated(self, overrides: layers.Overrides) -> "Config":
        """A checked copy with other values, such as `{"model.eta": 0.8}`; `name` and `countries` may change too."""
        current = {
            "name": self.name,
            "preset": self.preset,
            "mean_output": self.mean_output,
            "countries": self.countries,
        }
        return _resolved(current | self._values() | layers.override_layer(overrides))

    def fingerprint(self) -> str:
        """A hash of the keys that affect the solved fields."""
        values = {key: value for key, value in self._values().items() if DECLARATIONS[key].affects_fields}
        return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]

    def differences(self, other: "Config") -> list[str]:
        """The dotted keys, in all five sections, whose values differ."""
        theirs = other._values()
        return [key for key, value in self._values().items() if value != theirs[key]]

    def _values(self) -> dict[str, Any]:
        return {key: d.kind(getattr(getattr(self, d.section), d.attribute)) for key, d in DECLARATIONS.items()}


def solved_differences(one: Config, other: Config) -> list[str]:
    """Those of their `differences` that affect the solved fields."""
    return [key for key in one.differences(other) if DECLARATIONS[key].affects_fields]


def load_config(
    source: str | os.PathLike[str] | Mapping[str, Any] = "sa-apac",
    preset: str | None = None,
    overrides: layers.Overrides = (),
) -> Config:
    """Resolve a region's name, the path of a YAML file or a mapping.

    `overrides` are "KEY=VALUE" strings or a mapping, with keys such as `model.eta` or just `eta`.
    Later layers win: declared defaults, the preset, the `extends` chain, the source, the overrides.
    """
    if isinstance(source, Mapping):
        layer = layers.mapping_layer(source, "config", Path())
    else:
        layer = layers.file_layer(source, Path())
    if preset is not None:
        layer = layers.stack(layer, {"preset": layers.preset_name(preset, "--preset")})
    layer.setdefault("preset", layers.DEFAULT_PRESET)
    return _resolved(layers.preset_layer(layer["preset"]) | layer | layers.override_layer(overrides))


def _resolved(layer: layers.Layer) -> Config:
    if missing := [key for key, declaration in DECLARATIONS.items() if declaration.required and key not in layer]:
        raise InputError(
            f"the config gives no {', '.join(missing)}. Add what is missing, or start from a region with "
            "`extends: sa-apac`."
        )
    sections = {
        section: cls(**{d.attribute: layer[k] for k, d in DECLARATIONS.items() if d.section == section and k in layer})
        for section, cls in SECTIONS.items()
    }
    check_together(sections["model"], sections["grid"])
    mean_output = layer.get("mean_output")
    countries = in_model_units(layer.get("countries", ()), mean_output)
    return Config(
        layer.get("name", "custom"), layer["preset"], countries=countries, mean_output=mean_output, **sections
    )
