"""Reading the command line, and turning a command's end into an exit code."""

import argparse
import re
import sys
from collections.abc import Sequence
from datetime import datetime
from importlib import import_module
from pathlib import Path

from clerkapp.cli import ending
from clerkapp.cli.console import HELD, REFUSED, clear_progress, tell
from clerkapp.cli.groups import GROUP_OF
from clerkapp.formats.questions import Unanswered
from clerkapp.office.files import must_not_replace
from clerkapp.office.this_pc import log_fault, program_version
from clerkapp.rules.refusal import Cancelled, NeedsApproval, Refusal

_READ, _WRITTEN = ("file", "tariff", "intervals"), ("out", "bad_rows", "list")
_ONLY_PRINT = ("export", "report", "quote", "find", "owes", "audit", "imports", "control-totals", "cutoffs")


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


def _tell_of(refusal: Refusal) -> None:
    words = refusal.sentence(refusal.field.replace("_", " "))
    tell(re.sub(r" Nothing was \w+\.", "", words) if ending.state.has_saved else words)
    if isinstance(refusal, NeedsApproval):
        tell("Set CLERKAPP_APPROVER and CLERKAPP_APPROVER_PASSWORD, or use the window.")
    for question in refusal.questions if isinstance(refusal, Unanswered) else ():
        for answer, meaning in list(question.choices.items())[:20]:
            tell(f'  --answer "{question.key}={answer}"  {meaning}')


def _attempt(arguments: argparse.Namespace) -> int | None:
    """None if it stopped short."""
    try:
        must_not_replace(_paths(arguments, _WRITTEN), _paths(arguments, _READ))
        code: int = arguments.run(arguments)
    except Refusal as refusal:
        clear_progress()
        _tell_of(refusal)
    except (Cancelled, KeyboardInterrupt):
        tell("Stopped." if ending.state.has_saved else "Stopped. Work that had not finished was not saved.")
    except Exception as error:
        tell(log_fault(error, datetime.now()))
    else:
        return code
    return None


def _paths(arguments: argparse.Namespace, names: Sequence[str]) -> list[Path]:
    return [Path(given) for name in names if (given := getattr(arguments, name, None))]


def run(arguments: argparse.Namespace) -> int:
    with ending.watched():
        code = _attempt(arguments)
        sys.stdout.flush()
        if code is None and ending.state.has_saved:
            tell("The work was saved in the books before this happened.")
            return HELD
        if (error := ending.state.lost_output) and code is not None:
            is_all_lost = arguments.command in _ONLY_PRINT and not getattr(arguments, "out", None)
            if not ending.has_reader_gone(error):
                done = "" if is_all_lost else " The work itself was done."
                tell(f"The result could not be written to standard output: {error.strerror}.{done}")
            return REFUSED if is_all_lost else code
        return REFUSED if code is None else code
