"""The entry point of `clonetools` and `python -m clonetools`."""

import sys

from clonetools.shadowing import ShadowedPackageError, explain_shadowing


def main() -> int:
    try:
        with explain_shadowing():
            from clonetools import cli

            return cli.main()
    except ShadowedPackageError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
