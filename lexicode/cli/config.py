"""Filling in a command's arguments from its TOML file."""

from argparse import Namespace
from typing import Any

from lexicode.base.errors import InputError, brief


def read_config(arguments: Namespace, keys: tuple[str, ...]) -> dict[str, Any]:
    """The settings in the file, if there is one."""
    from lexicode.runs.config import checked_keys, read_toml

    return checked_keys(read_toml(arguments.config), keys) if arguments.config else {}


def apply_config(arguments: Namespace, settings: dict[str, Any]) -> None:
    """Flags win. Afterwards q, n, k and d must all be known."""
    for key, value in settings.items():
        from lexicode.runs.config import PATH_KEYS, input_path

        if key == "using":
            names = value if isinstance(value, list) else [value]
            arguments.using = arguments.using or [input_path(it, arguments.config) for it in names]
            continue
        if isinstance(value, list):
            raise InputError(f"{key} must be one value, not {brief(value)}; lists are for lexicode sweep")
        if getattr(arguments, key) is None:
            setattr(arguments, key, input_path(value, arguments.config) if key in PATH_KEYS else value)
    if missing := [f"-{name}" for name in "qnkd" if getattr(arguments, name) is None]:
        raise InputError(f"missing {', '.join(missing)}: give each as a flag or in a config file")
