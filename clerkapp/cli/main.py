"""Reading the command line, and turning a command's end into an exit code."""

import argparse
import errno
import io
import sys
from collections.abc import Sequence
from datetime import datetime
from importlib import import_module

from clerkapp.cli.console import REFUSED, clear_progress, tell
from clerkapp.cli.groups import GROUP_OF
from clerkapp.office.this_pc import log_fault, program_version
from clerkapp.rules.refusal import NeedsApproval, Refusal


class _Version(argparse.Action):
    """Finding the version is slow, so it waits until it is asked for."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print(f"clerkapp {program_version()}")
        parser.exit()


def _parser(*, add_help: bool) -> argparse.ArgumentParser:
    about = "Billing for an electric cooperative. With no command, the window opens."
    parser = argparse.ArgumentParser("clerkapp", description=about, add_help=add_help)
    parser.add_argument(
        "--db",
        metavar="FILE_OR_URL",
        help="a file, or postgresql://user@server/name (default: CLERKAPP_DB, or clerkapp.db here)",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the program's version, and stop")
    return parser


def _groups_for(argv: Sequence[str]) -> list[str]:
    """The named command's alone; or all, for the help and for a word that is no command."""
    parser = _parser(add_help=False)
    parser.add_argument("words", nargs=argparse.REMAINDER)
    known, unknown = parser.parse_known_args(argv)
    if known.words and known.words[0] in GROUP_OF and not unknown:
        return [GROUP_OF[known.words[0]]]
    return list(dict.fromkeys(GROUP_OF.values()))


def parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = _parser(add_help=True)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for group in _groups_for(argv):
        import_module(f"clerkapp.cli.{group}").add_commands(commands)
    return parser.parse_args(argv)


def _has_reader_gone(error: Exception) -> bool:
    """As `head` or `more` does. Windows calls a closed pipe an invalid argument."""
    return isinstance(error, OSError) and error.errno in (errno.EPIPE, errno.EINVAL) and error.filename is None


def run(arguments: argparse.Namespace) -> int:
    for stream in (sys.stdout, sys.stderr):
        # Piped on Windows, these would be in a code page that lacks some members' names.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        code: int = arguments.run(arguments)
        sys.stdout.flush()
    except Refusal as refusal:
        clear_progress()
        tell(refusal.sentence(refusal.field.replace("_", " ")))
        if isinstance(refusal, NeedsApproval):
            tell("Set CLERKAPP_APPROVER and CLERKAPP_APPROVER_PASSWORD, or use the window.")
        return REFUSED
    except KeyboardInterrupt:
        tell("Stopped. Work that had not finished was not saved.")
        return REFUSED
    except Exception as error:
        if _has_reader_gone(error):
            sys.stdout = io.StringIO()  # nothing more can be flushed
        else:
            tell(log_fault(error, datetime.now()))
        return REFUSED
    return code
