"""`python -m lexicode`."""

import os
import sys

if __name__ == "__main__":
    # Python has put the current folder first, where a user's own random.py would be taken for the module.
    if not sys.flags.safe_path and sys.path[0] == os.getcwd():
        del sys.path[0]
    from lexicode.cli.main import console

    console()
