"""Continuing whatever run a file holds."""

import os
from contextlib import nullcontext
from pathlib import Path

from lexicode.base.errors import InputError
from lexicode.runs.hunting import continue_hunt
from lexicode.runs.loop import Controls, Outcome, drive
from lexicode.runs.searching import EngineSettings, SearchRun
from lexicode.storage.code import contents, read_run
from lexicode.storage.output import Output, PathLike


def run_resume(path: PathLike, settings: EngineSettings, controls: Controls) -> Outcome:
    """A finished run is only read, so it may be in a folder that cannot be written."""
    writable = os.path.isfile(path) and os.access(Path(path).resolve().parent, os.W_OK)
    with Output(path) if writable else nullcontext() as output:
        code = read_run(path)
        if not code.complete and not writable:
            raise InputError(f"cannot write {os.fspath(path)}: copy it to a folder that can be written")
        if contents(code)[1].is_hunt:
            return continue_hunt(code, output, controls, settings.threads)
        if code.complete:
            return Outcome(code)
        run = SearchRun(code, settings)
        del code  # the engine outgrows these words, and they should not be kept twice
        return drive(run, output, controls)
