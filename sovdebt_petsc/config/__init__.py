"""What users write: configs and country files, read and checked before any work."""

from .countries import Country, read_countries
from .layers import CONFIG_DIR, REGIONS
from .resolved import Config, load_config

__all__ = ["CONFIG_DIR", "REGIONS", "Config", "Country", "load_config", "read_countries"]
