"""The `clonetools` command."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from importlib import import_module

from clonetools.cli.parser import build_parser
from clonetools.exceptions import ServiceError, error_message
from clonetools.interface.messages import Error
from labkit.environment import SettingError

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    # argparse would keep an option such as `manage --version` from Django.
    if words[:1] == ["manage"]:
        arguments = Namespace(handler="manage:manage", words=words[1:])
    else:
        arguments = build_parser().parse_args(words)

    def run() -> None:
        # Imported late, so that `matrix` waits for neither Django nor SciPy.
        module, function = arguments.handler.split(":")
        getattr(import_module(f"clonetools.cli.{module}"), function)(arguments)
        sys.stdout.flush()

    return exit_status(run)


def exit_status(command: Callable[[], None]) -> int:
    """Run a command, and report what the user can put right without a traceback."""
    # The matrices are small, and one thread pool per worker would only fight over the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        command()
    except BrokenPipeError:
        # The reader has gone, as with `| head`. Python would complain again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (Error, ServiceError, SettingError, OSError) as error:
        print(*(f"error: {line}" for line in error_message(error).splitlines()), sep="\n", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
