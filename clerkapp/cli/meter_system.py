"""set-meter-system and meter-sync."""

import os
from argparse import Namespace
from contextlib import suppress

from clerkapp.cli.arguments import Commands, add_scheduled, command, count_from, desk_for, form_of, iso_date
from clerkapp.cli.console import DONE, show_report
from clerkapp.office.mail import sending
from clerkapp.office.meter_system import links, syncing
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted


def set_meter_system(arguments: Namespace) -> int:
    """Name the MultiSpeak service, and try it. The password is CLERKAPP_METER_PASSWORD."""
    with desk_for(arguments) as desk:
        print(links.set_up(desk, form_of(arguments) | {"password": os.environ.get(links.PASSWORD, "")}))
    return DONE


def meter_sync(arguments: Namespace) -> int:
    """Fetch the latest reads, send the open orders, and confirm those that can be."""
    with desk_for(arguments) as desk:
        if not links.link_of(desk).url:
            raise Refusal(links.NOT_SET_UP)
        if arguments.release:
            print(f"Released {counted(syncing.release_disconnects(desk), 'disconnect')}.")
        report = syncing.sync(desk, arguments.date, with_reads=not arguments.orders_only)
        if arguments.scheduled:  # so that a member hears of it even when no window is open
            with suppress(Refusal):
                sending.keep_sending(desk, of_notices_alone=True)
        return show_report(report)


def add_commands(commands: Commands) -> None:
    parser = command(commands, "set-meter-system", set_meter_system)
    parser.add_argument("url", metavar="URL")
    parser.add_argument("--user", metavar="NAME")
    parser.add_argument("--allow-http", action="store_true", help="although the password then travels in clear")
    parser.add_argument(
        "--most-disconnects", type=count_from(0, 100_000), metavar="N", help="more wait for a supervisor"
    )
    parser = command(commands, "meter-sync", meter_sync)
    parser.add_argument("--date", type=iso_date, metavar="D", help="the day by which orders are judged; default: today")
    parser.add_argument("--orders-only", action="store_true", help="fetch no reads")
    parser.add_argument("--release", action="store_true", help="as a supervisor, let the held disconnects go")
    add_scheduled(parser)
