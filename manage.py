#!/usr/bin/env python
"""Django's commands, on the same database as `clonetools`."""

import sys
from argparse import Namespace

from clonetools.cli import exit_status, service

if __name__ == "__main__":
    sys.exit(exit_status(lambda: service.manage(Namespace(words=sys.argv[1:]))))
