#!/usr/bin/env python
"""Django's commands, on the same database as `clonetools`."""

import sys

from clonetools.cli import main

if __name__ == "__main__":
    sys.exit(main(["manage", *sys.argv[1:]]))
