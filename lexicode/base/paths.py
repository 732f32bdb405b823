"""The names of users' files."""

import os
from typing import Any

from lexicode.base.errors import InputError, brief

PathLike = str | os.PathLike[str]


class NotAPathError(InputError, TypeError):
    """Bad input, which a program may also catch as the TypeError that Python's own functions raise."""


def path_name(path: Any) -> str:
    try:
        name = os.fsdecode(path)
    except TypeError:
        raise NotAPathError(f"expected the path of a file, not {brief(path)}") from None
    if "\0" in name:
        raise InputError(f"a path cannot hold a null character, as {brief(name)} does")
    return name
