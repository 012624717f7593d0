"""set-bank, draft and returns."""

import os
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path

from clerkapp.cli.arguments import Commands, command, count_from, desk_for, form_of, iso_date
from clerkapp.cli.console import DONE, tell
from clerkapp.office.bank import bank_accounts, bank_key, bank_returns, draft_files
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal


def set_bank(arguments: Namespace) -> int:
    """Set up bank draft, or change its details. The passphrase is CLERKAPP_BANK_PASSPHRASE."""
    passphrase = os.environ.get("CLERKAPP_BANK_PASSPHRASE", "")
    with desk_for(arguments) as desk:
        is_new = bank_key.state(desk) == "not set up"
        if is_new and len(passphrase) < bank_key.SHORTEST_PASSPHRASE:
            raise Refusal(
                f"Set CLERKAPP_BANK_PASSPHRASE to a passphrase of at least {bank_key.SHORTEST_PASSPHRASE} characters. "
                "It will guard members' bank account numbers. Nothing was changed."
            )
        if passphrase and not is_new and not bank_key.is_passphrase(desk, passphrase):
            raise Refusal(
                "Bank draft is already set up with another passphrase than CLERKAPP_BANK_PASSPHRASE. To change it, go "
                "to Payments, Bank draft, and choose Key, New passphrase. Nothing was changed."
            )
        form = asdict(bank_accounts.originator(desk)) | form_of(arguments)
        bank_accounts.set_up(desk, form | {"passphrase": passphrase, "again": passphrase})
    print(f"Bank draft is set up with {arguments.bank_name}.")
    if is_new:
        tell("Write the passphrase down, and keep it in the safe.")
    return DONE


def draft(arguments: Namespace) -> int:
    """Write the NACHA debit file for a due date, with any waiting prenotes, and post its payments."""
    with desk_for(arguments) as desk:
        if arguments.again:
            draft_files.save_again(desk, arguments.again, arguments.out)
            print(f"Saved draft file {arguments.again} again. Nothing was posted.")
            return DONE
        planned = draft_files.write_file(desk, arguments.due, arguments.out)
    for one in planned:
        if one.left_out:
            tell(f"Left out {one.account} {one.name}. {one.left_out}.")
        elif one.warning:
            tell(f"Warning: {one.account}. {one.warning}.")
    if early := draft_files.too_early(planned, desk.today):
        tell(f"Warning: {early}")
    is_written = any(not one.left_out for one in planned)
    print(f"Wrote {draft_files.in_words(planned)} to {arguments.out}." if is_written else "Nothing to draft.")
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
    parser = command(commands, "set-bank", set_bank)
    parser.add_argument("--bank", dest="bank_name", required=True, metavar="NAME", help="the cooperative's bank")
    parser.add_argument("--routing", required=True, metavar="N", help="that bank's routing number")
    parser.add_argument("--company-name", required=True, metavar="NAME", help="up to 16 characters, which members see")
    parser.add_argument("--company-id", required=True, metavar="ID", help="as the bank gave it")
    parser.add_argument("--origin", metavar="ID", help="the immediate origin, only if the bank gives another")
    parser.add_argument("--offset-account", metavar="N", help="our account at that bank, for a balanced file")

    parser = command(commands, "draft", draft)
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--due", type=iso_date, metavar="D", help="without it, only prenotes go")
    which.add_argument("--again", type=count_from(1, 10**9), metavar="N", help="save that file again")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE")

    parser = command(commands, "returns", returns)
    parser.add_argument("file", type=Path)
    parser.add_argument("--dry-run", action="store_true", help="say what would be done, and do nothing")
