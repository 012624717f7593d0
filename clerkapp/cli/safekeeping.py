"""backup, restore, move, audit, add-login and recover."""

import os
import sys
from argparse import Namespace
from contextlib import closing
from datetime import datetime
from pathlib import Path

from clerkapp.cli.arguments import Commands, command, desk_for, form_of, iso_date, place_for, signed_in
from clerkapp.cli.console import DONE, print_table, show_progress
from clerkapp.formats.exports import Sheet, write
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.safekeeping import backups, database_address, restoring, staff
from clerkapp.office.safekeeping.database_address import database_at, place_of
from clerkapp.office.this_pc import user_name
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.safekeeping.staff import ROLES


def backup(arguments: Namespace) -> int:
    """Save a proved copy of the books, while other desks go on working."""
    with desk_for(arguments) as desk:
        if arguments.file:
            backups.save_copy(desk, arguments.file)
        print(f"Backed up to {arguments.file or backups.back_up(desk, 'by hand').path}.")
    return DONE


def restore(arguments: Namespace) -> int:
    """Put a backup in the place of --db, and keep aside what was there."""
    with closing(Desk(database_at(place_for(arguments)), user_name(), datetime.now, show_progress)) as desk:
        kept = restoring.restore(signed_in(desk) if restoring.is_guarded(desk) else desk, arguments.file)
    print(f"Restored {arguments.file}." + f" What it replaced is kept as {kept}." * bool(kept))
    return DONE


def move(arguments: Namespace) -> int:
    """Move the books to an empty PostgreSQL database, or back to a new file, and prove the totals."""
    place = place_of(arguments.to)
    with desk_for(arguments) as desk:
        totals = restoring.move(desk, place)
    print_table(totals)
    print(f"These totals agree, and the check passes. Work in {database_address.in_words(place)} from now on.")
    return DONE


def audit(arguments: Namespace) -> int:
    """Write the audit trail as CSV, newest first."""
    with desk_for(arguments) as desk:
        rows = [(at, by, *change) for change, by, at in trail.search(desk, form_of(arguments))]
    sys.stdout.write(
        write(
            Sheet("audit", ("when", "who", "subject", "field", "before", "after", "reason"), rows),
            "csv",
            for_excel=False,
        ).decode()
    )
    return DONE


def _with_password(arguments: Namespace) -> dict[str, str]:
    if not (password := os.environ.get("CLERKAPP_NEW_PASSWORD")):
        raise Refusal("Give the password in CLERKAPP_NEW_PASSWORD.")
    return form_of(arguments) | {"password": password, "again": password}


def add_login(arguments: Namespace) -> int:
    """Add a staff login, with the password in CLERKAPP_NEW_PASSWORD. The first must be a supervisor."""
    with desk_for(arguments) as desk:
        _, code = staff.save_login(desk, _with_password(arguments))
    print(f"Added {arguments.name}." + f" Keep this recovery code in the safe: {code}" * bool(code))
    return DONE


def recover(arguments: Namespace) -> int:
    """Set a supervisor's password to CLERKAPP_NEW_PASSWORD, with the recovery code."""
    with desk_for(arguments, signs_in=False) as desk:
        code = staff.recover(desk, _with_password(arguments))
    print(f"The password is set. That code is used up. Keep the next one in the safe: {code}")
    return DONE


def add_commands(commands: Commands) -> None:
    command(commands, "backup", backup).add_argument("file", type=Path, nargs="?", help="default: the backups folder")
    command(commands, "restore", restore).add_argument("file", type=Path)
    command(commands, "move", move).add_argument("to", metavar="FILE_OR_URL")

    parser = command(commands, "audit", audit)
    parser.add_argument("--search", metavar="WORDS")
    for name in ("--since", "--until"):
        parser.add_argument(name, type=iso_date, metavar="D")

    parser = command(commands, "add-login", add_login)
    parser.add_argument("name")
    parser.add_argument("--role", choices=ROLES, required=True)

    parser = command(commands, "recover", recover)
    parser.add_argument("name")
    parser.add_argument("--code", required=True)
