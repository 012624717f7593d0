"""Reading the command line, and turning a command's end into an exit code."""

import argparse
import io
import sys
from collections.abc import Sequence
from datetime import datetime

from clerkapp.cli import bank, billing, corrections, importing, ledger, prepaid, reports, safekeeping, setup, tariffs
from clerkapp.cli.console import REFUSED, clear_progress, tell
from clerkapp.office.this_pc import log_fault, program_version
from clerkapp.rules.refusal import NeedsApproval, Refusal


def parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "clerkapp", description="Billing for an electric cooperative. With no command, the window opens."
    )
    parser.add_argument(
        "--db",
        metavar="FILE_OR_URL",
        help="a file, or postgresql://user@server/name (default: CLERKAPP_DB, or clerkapp.db here)",
    )
    parser.add_argument("--version", action="version", version=f"clerkapp {program_version()}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for group in (setup, importing, billing, corrections, ledger, prepaid, tariffs, bank, reports, safekeeping):
        group.add_commands(commands)
    return parser.parse_args(argv)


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
    except BrokenPipeError:
        sys.stdout = io.StringIO()  # the reader has gone, as `head` does; nothing more can be flushed
        return REFUSED
    except Exception as error:
        tell(log_fault(error, datetime.now()))
        return REFUSED
    return code
