"""allocate-capital, retire-capital and retire-estate."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from clerkapp.cli.arguments import Commands, command, desk_for, form_of, iso_date
from clerkapp.cli.console import DONE, clear_progress, print_table, tell
from clerkapp.office.capital import allocating, retiring
from clerkapp.office.capital.proposals import AlreadyDone, Proposal
from clerkapp.rules.money import dollars


def _carry_out(use_case: Callable[..., Proposal], arguments: Namespace) -> int:
    with desk_for(arguments) as desk:
        try:
            done = use_case(desk, form_of(arguments), rehearse=arguments.dry_run)
        except AlreadyDone as already:
            tell(already.sentence())
            return DONE
    clear_progress()
    print(done.summary)
    print_table([(name, dollars(cents)) for name, cents in done.totals])
    print("\n".join([*done.notes, "Nothing was posted." if arguments.dry_run else "It is posted."]))
    for warning in done.warnings:
        tell(warning)
    return DONE


def allocate_capital(arguments: Namespace) -> int:
    """Share a closed year's margin among the members."""
    return _carry_out(allocating.allocate, arguments)


def retire_capital(arguments: Namespace) -> int:
    """Pay back a percent of one year's capital."""
    return _carry_out(retiring.retire, arguments)


def retire_estate(arguments: Namespace) -> int:
    """Pay all of a member's capital at present value."""
    return _carry_out(retiring.retire_estate, arguments)


def _needs(parser: ArgumentParser, **options: str) -> None:
    for name, shown in options.items():
        parser.add_argument(f"--{name}", required=True, metavar=shown)
    parser.add_argument("--date", required=True, type=iso_date, metavar="D")
    parser.add_argument("--dry-run", action="store_true", help="say what it would do, and post nothing")


def add_commands(commands: Commands) -> None:
    for name, run, more in (
        ("allocate-capital", allocate_capital, {"margin": "AMOUNT"}),
        ("retire-capital", retire_capital, {"percent": "P"}),
    ):
        _needs(parser := command(commands, name, run), year="Y", **more)
        parser.add_argument("--pool", metavar="NAME", help="default: coop")
    _needs(parser := command(commands, "retire-estate", retire_estate), rate="PERCENT", cycle="YEARS")
    parser.add_argument("member", metavar="MEMBER")
