"""`python -m lexicode`."""

import sys

from lexicode.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
