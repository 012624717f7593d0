"""draft and returns."""

from argparse import Namespace
from pathlib import Path

from clerkapp.cli.arguments import Commands, command, count_from, desk_for, iso_date
from clerkapp.cli.console import DONE, tell
from clerkapp.office import bank_drafts, bank_returns
from clerkapp.rules.money import dollars


def draft(arguments: Namespace) -> int:
    """Write the NACHA debit file for a due date, with any waiting prenotes, and post its payments."""
    with desk_for(arguments) as desk:
        if arguments.again:
            bank_drafts.save_again(desk, arguments.again, arguments.out)
            print(f"Saved draft file {arguments.again} again. Nothing was posted.")
            return DONE
        planned = bank_drafts.write_file(desk, arguments.due, arguments.out)
    for one in planned:
        if one.left_out:
            tell(f"Left out {one.account} {one.name}. {one.left_out}.")
    is_written = any(not one.left_out for one in planned)
    print(f"Wrote {bank_drafts.in_words(planned)} to {arguments.out}." if is_written else "Nothing to draft.")
    return DONE


def returns(arguments: Namespace) -> int:
    """Read the bank's file of returns and notices of change."""
    with desk_for(arguments) as desk:
        answers = bank_returns.take_answers(desk, arguments.file, rehearse=arguments.dry_run)
    for notice, account, _, is_new in answers:
        print(
            f"{notice.code} {account or notice.trace} {notice.name} {dollars(notice.amount_cents)}: "
            f"{notice.outcome}{' (Already read.)' * (not is_new)}"
        )
    print(f"{'Would take' if arguments.dry_run else 'Took'} {bank_returns.in_words(answers)}.")
    return DONE


def add_commands(commands: Commands) -> None:
    parser = command(commands, "draft", draft)
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--due", type=iso_date, metavar="D", help="without it, only prenotes go")
    which.add_argument("--again", type=count_from(1, 10**9), metavar="N", help="save that file again")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE")

    parser = command(commands, "returns", returns)
    parser.add_argument("file", type=Path)
    parser.add_argument("--dry-run", action="store_true", help="say what would be done, and do nothing")
