"""Deciding whether the file at a run's output path is the same run."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from lexicode.base.errors import InputError, ReadError
from lexicode.base.paths import PathLike, path_name
from lexicode.storage.code import Code
from lexicode.storage.exchange import HDF5, format_for
from lexicode.storage.loading import read_run
from lexicode.storage.output import Output


def run_output(path: PathLike | None) -> AbstractContextManager[Output | None]:
    """The right to write a run's file, if it has one."""
    if path is None:
        return nullcontext()
    path = path_name(path)
    try:
        other_format = format_for(path, None) != HDF5
    except InputError:
        other_format = False
    if other_format:
        raise InputError(
            f"a run is saved as HDF5, not as {Path(path).suffix}: name it RUN.h5, then export it"
        )
    return Output(path)


def differences(stored: dict[str, Any], wanted: dict[str, Any]) -> list[str]:
    return [
        f"{name} = {stored.get(name)} there, {value} here"
        for name, value in wanted.items()
        if stored.get(name) != value
    ]


def same_run(
    output: Output | None, differences_from: Callable[[Code], list[str]], force: bool
) -> Code | None:
    """The run to continue, or None to start afresh. Only `force` lets anything else be overwritten."""
    if output is None or not output.occupied:
        return None
    try:
        stored = read_run(output.name)
        if found := differences_from(stored):
            raise InputError(f"{output.name} holds a different run ({'; '.join(found)})")
    except ReadError:  # the file may be sound, so not even `force` replaces it
        raise
    except InputError as error:
        if force:
            return None
        raise InputError(f"{error}; choose another name, or overwrite it with --force") from None
    return stored
