"""The command's arguments. These are public: add to them, and never take one away."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from pathlib import Path

from clonetools import __version__
from clonetools.cli import flags


def _whole(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) <= most):
            raise ArgumentTypeError(f"expected a whole number from {least} to {most}, not “{text}”")
        return int(text)

    return parse


def build_parser() -> ArgumentParser:
    # An abbreviation that works today could stop working when a flag is added.
    parser = ArgumentParser(
        prog="clonetools", description="Chooses control clones for OFRG arrays.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"clonetools {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)

    def command(name: str, module: str, summary: str) -> ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(handler=f"{module}:{name.replace('-', '_')}")
        return added

    serve = command("serve", "service", "Run the database, the web server and the workers.")
    serve.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets colleagues in (default: %(default)s)")
    serve.add_argument("--port", type=_whole(0, 65535), default=8000, help="0 takes a free one (default: %(default)s)")
    serve.add_argument(
        "--workers", type=_whole(0, 64), default=2, metavar="N", help="jobs at once (default: %(default)s)"
    )
    serve.add_argument("--example", action="store_true", help="load the example and select its controls, once")

    worker = command("worker", "service", "Run workers only, for more machines on one database.")
    worker.add_argument(
        "--workers", type=_whole(1, 64), default=1, metavar="N", help="jobs at once (default: %(default)s)"
    )

    command("token", "service", "Print a new API token.").add_argument(
        "user", metavar="USER", help="the first is admin"
    )
    password = command("password", "service", "Print a new password, and lift any lockout.")
    password.add_argument("user", metavar="USER")
    password.add_argument("--revoke-tokens", action="store_true", help="revoke their API tokens too")
    command("backup", "service", "Write everything that is stored to a file.").add_argument(
        "file", metavar="FILE", type=Path
    )
    restore = command("restore", "service", "Bring back everything from a backup.")
    restore.add_argument("file", metavar="FILE", type=Path)
    restore.add_argument("--force", action="store_true", help="overwrite what is stored, after backing it up")
    command("update-postgres", "service", "Download PostgreSQL's newest minor release, for the embedded database.")
    command("manage", "manage", "Run a Django management command.")  # `main` hands it its words unparsed.

    flags.assemble(command("assemble", "reads", "Merge Sanger reads into clones, and print them as FASTA."))
    flags.matrix(command("matrix", "matrix", "Print which clones bind which probes, as CSV."))
    flags.select(command("select", "controls", "Choose control clones."))
    flags.sizes(command("sizes", "controls", "Find out how many controls an array needs."))
    flags.call(command("call", "fingerprints", "Call fingerprints from an array's signals."))
    flags.cluster(command("cluster", "fingerprints", "Group fingerprints that agree."))
    flags.design(command("design", "probes", "Design probes that tell a library's clones apart."))
    flags.score(command("score", "probes", "Measure how well probes tell a library's clones apart."))
    return parser
