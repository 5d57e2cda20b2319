"""The folders that tables and figures go into."""

import os
from pathlib import Path

from ..errors import InputError


def make_folder(folder: Path) -> None:
    """Make the folder and its parents, or say why files cannot be written there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}. Choose another output folder.") from None
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(f"the folder {folder} is read-only. Choose another output folder.")
