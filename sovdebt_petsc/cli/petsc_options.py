"""Telling PETSc's options, such as `-price_ksp_type gmres`, from a command's own."""

import re
from argparse import ArgumentParser
from collections.abc import Sequence

# One dash and a word. `-o`, `-oresult.h5`, `-1e-3` and `-inf` are not of this form.
_OPTION = re.compile(r"(-(?!inf(?:inity)?$)[A-Za-z]\w+)(?:=(.*))?")


def separate(parser: ArgumentParser, words: Sequence[str]) -> tuple[list[str], list[str]]:
    """Split a command line into the words for `parser` and the words for PETSc."""
    flags = parser._option_string_actions
    ours: list[str] = []
    petsc: list[str] = []
    pending = ""  # the PETSc option that this word could be the value of
    for index, word in enumerate(words):
        if word == "--":
            ours += words[index:]
            break
        if (option := _OPTION.fullmatch(word)) and option[1] not in flags:
            name, value = option.groups()
            if f"-{name}" in flags and name != "-help":
                parser.error(f"{name} needs two dashes: -{name}")
            petsc += [name] if value is None else [name, value]
            pending = name if value is None else ""
            continue
        (petsc if pending and _is_value(word, pending) else ours).append(word)
        pending = ""
    return ours, petsc


def _is_value(word: str, option: str) -> bool:
    """A PETSc option may stand alone, as in `-log_view ssa`, so what names a config is not its value."""
    from ..config.layers import built_in

    if word.startswith("-"):
        return bool(re.match(r"-(\.?\d|inf)", word))
    names_config = built_in(word) or word.lower().endswith((".yaml", ".yml"))
    return option.startswith("-options_file") or word.startswith(":") or not names_config
