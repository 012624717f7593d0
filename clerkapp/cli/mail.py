"""set-mail and send-mail."""

import os
from argparse import Namespace

from clerkapp.cli.arguments import Commands, command, count_from, desk_for, form_of, iso_date
from clerkapp.cli.console import DONE, show_report
from clerkapp.office.mail import mail_server, notices, queueing, sending
from clerkapp.rules.wording import counted


def set_mail(arguments: Namespace) -> int:
    """Name the mail server. The password is CLERKAPP_MAIL_PASSWORD."""
    with desk_for(arguments) as desk:
        mail_server.set_up(
            desk, form_of(arguments) | {"is_live": "yes", "password": os.environ.get(mail_server.PASSWORD, "")}
        )
    print(f"E-mail goes from {arguments.sender}, through {arguments.host}.")
    return DONE


def send_mail(arguments: Namespace) -> int:
    """Put the statements of one date in the outbox, and send all that is in it."""
    with desk_for(arguments) as desk:
        server = sending.must_be_able_to_send(desk)
        if arguments.date:
            print(f"Put {counted(queueing.queue_dated(desk, arguments.date), 'statement')} in the outbox.")
        notices.queue_notices(desk)
        if server.is_stopped:
            mail_server.set_stopped(desk, False)
        return show_report(sending.send_outbox(desk, is_asked_for=True))


def add_commands(commands: Commands) -> None:
    parser = command(commands, "set-mail", set_mail)
    parser.add_argument("--host", required=True, metavar="H")
    parser.add_argument("--port", required=True, type=count_from(1, 65_535), metavar="N")
    parser.add_argument("--from", dest="sender", required=True, metavar="ADDRESS")
    parser.add_argument("--user", metavar="NAME")
    parser.add_argument("--security", choices=("starttls", "tls", "none"), help="default: starttls")
    parser.add_argument("--most-a-minute", type=count_from(0, 100_000), metavar="N", help="0 is no limit")
    parser.add_argument("--most-a-day", type=count_from(0, 10**7), metavar="N")
    parser = command(commands, "send-mail", send_mail)
    parser.add_argument("--date", type=iso_date, metavar="D", help="without it, no more statements are queued")
