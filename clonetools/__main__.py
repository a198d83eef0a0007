import sys

from clonetools.cli import main

sys.exit(main())
