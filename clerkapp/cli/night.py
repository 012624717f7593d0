"""night and schedule."""

import os
from argparse import Namespace

from clerkapp.cli.arguments import Commands, add_scheduled, command, desk_for, form_of, iso_date
from clerkapp.cli.console import DONE, HELD, show_report
from clerkapp.office.night import night_work, scheduling


def night(arguments: Namespace) -> int:
    """Do the night's work: reads, the prepaid run, orders, confirmations and a backup."""
    with desk_for(arguments) as desk:
        return HELD if show_report(night_work.do_the_night(desk, arguments.date)) else DONE


def schedule(arguments: Namespace) -> int:
    """Put the night's work, and a frequent meter-sync, in Task Scheduler."""
    login = {"name": os.environ.get("CLERKAPP_USER", ""), "password": os.environ.get("CLERKAPP_PASSWORD", "")}
    with desk_for(arguments) as desk:
        if arguments.stop:
            scheduling.unschedule(desk)
        print("Nothing is scheduled." if arguments.stop else scheduling.schedule(desk, form_of(arguments) | login))
    return DONE


def add_commands(commands: Commands) -> None:
    parser = command(commands, "night", night)
    parser.add_argument("--date", type=iso_date, metavar="D", help="default: today")
    add_scheduled(parser)
    parser = command(commands, "schedule", schedule)
    parser.add_argument("--at", metavar="HH:MM", help="default: 2:00")
    parser.add_argument("--every-minutes", metavar="N", help="default: 5")
    parser.add_argument("--stop", action="store_true", help="take both out again")
