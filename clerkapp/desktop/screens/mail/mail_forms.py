"""A member's choice of paper or e-mail, the mail server's form, and a message as it was sent."""

from collections.abc import Collection

from PySide6.QtWidgets import QTextBrowser

from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.formats.mail.composing import as_html
from clerkapp.office import settings
from clerkapp.office.desk import Desk
from clerkapp.office.mail import bounces, choices, mail_server, queueing, sending
from clerkapp.office.printouts import Printout
from clerkapp.rules.mail.messages import KINDS, MailServer, Message
from clerkapp.rules.members.delivery import HOWS, Recipient
from clerkapp.rules.wording import counted

_TONES: dict[str, look.Tone] = {"waiting": "warning", "sent": "done", "failed": "problem"}
MESSAGES: list[Column[Message]] = [
    Column("Queued", lambda one: one.queued_at),
    Column("Account", lambda one: one.number),
    Column("Kind", lambda one: KINDS[one.kind]),
    Column("To", lambda one: one.address),
    Column("Status", lambda one: one.status.capitalize(), chip=lambda one: _TONES.get(one.status)),
    Column("Last tried", lambda one: one.tried_at),
    Column("Note", lambda one: one.trouble, "wide"),
]
_SECURITY = {
    "starttls": "STARTTLS, usually on port 587",
    "tls": "TLS, usually on port 465",
    "none": "None, for a relay of your own",
}
_SERVER = (
    Section(
        "The mail server",
        [
            Field("host", "Server", hint="smtp.office365.com"),
            Field("port", "Port", "short"),
            Field("security", "Security", "choice", choices=_SECURITY),
            Field("sender", "Send from", hint="The address that members reply to"),
            Field("user", "User name", hint="Blank for a relay with no login"),
            Field("password", "Password", "secret", "Blank keeps the old one"),
        ],
    ),
    Section(
        "What goes, and how fast",
        [
            Field("most_a_minute", "At most", "short", "a minute"),
            Field("most_a_day", "And at most", "short", "a day"),
            Field("reminder_days", "Remind members", "short", "days before the due date"),
            Field("sends_prepaid_notices", "Send prepaid notices", "flag"),
            Field("sends_receipts", "Send a receipt for each payment", "flag"),
        ],
    ),
)
UNSAVED = " This PC has no keyring, so the password is forgotten when the program closes."


def choose_delivery(screen: Screen, account_id: int, now: Recipient) -> None:
    fields = [
        Field("delivery", "Statements go by", "choice", choices={str(how): words for how, words in HOWS.items()}),
        Field("email", "E-mail address"),
        Field("consent_date", "The member agreed on", "date"),
        Field("consent", "How", hint="Such as a signed form, or by phone"),
        *[Field("is_mended", "This address works again", "flag")] * bool(now.refused),
    ]
    values = {"delivery": now.choice.how, "email": now.address, "consent": now.choice.consent}
    intro = (
        f"This is for all of group {now.number}, and the address is the member's own. " * bool(now.group_id)
        + "A cut-off notice always goes on paper too."
    )
    screen.ask(
        f"Paper or e-mail: {now.number}",
        [Section("", fields)],
        values | {"consent_date": now.choice.consent_date or screen.shell.today()},
        lambda form: choices.set_delivery(screen.shell.desk, account_id, form),
        "Saved.",
        intro=f"Mail to {now.address} was refused. {now.refused}\n\n" * bool(now.refused) + intro,
    )


def set_up(screen: Screen, server: MailServer) -> None:
    def save(form: dict[str, str]) -> None:
        is_kept = mail_server.set_up(screen.shell.desk, form)
        screen.report("Saved. To try it, choose Wording and test." + UNSAVED * (not is_kept))

    values = {field.name: getattr(server, field.name, "") for section in _SERVER for field in section.fields}
    values |= {name: values[name] or "" for name in ("most_a_minute", "most_a_day", "reminder_days") if not server.host}
    intro = (
        "A blank limit is Microsoft 365's or Gmail's own, where it is one of those. 0 means no limit, or no reminder."
    )
    screen.ask("Set up e-mail", _SERVER, values, save, intro=intro)


class MessageView(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The message")
        self.setTabChangesFocus(True)
        self.setMinimumSize(420, 280)
        self.document().setDocumentMargin(10)

    def show_message(self, message: Message) -> None:
        self.setHtml(as_html(f"Subject: {message.subject}\n\n{message.text}"))


def show_message(screen: Screen, message: Message) -> None:
    def attachment(desk: Desk) -> Printout:
        found = sending.attachment_of(desk, message)
        assert found
        return found

    view, has_pdf = MessageView(), bool(message.bill_id or message.receipt_number)
    view.show_message(message)
    ok, cancel = ("Show its PDF", "Close") if has_pdf else ("Close", "")
    dialog = dialogs.Dialog(screen, f"To {message.address}", ok, lambda: None, cancel)
    if has_pdf:
        dialog.accepted.connect(lambda: preview(screen, attachment))
    dialog.present(view, grow=view)


def record_bounce(screen: Screen, message: Message) -> None:
    screen.ask(
        f"It came back from {message.address}",
        [Section("", [Field("reason", "What the bounce says")])],
        {"reason": "No such address"},
        lambda form: bounces.record_bounce(screen.shell.desk, message.id, form),
        "The address is marked."
        + " Its statement is in the printed run, under Billing." * (message.is_alone and bool(message.bill_id)),
        intro="The address is marked, and this member gets paper until it is mended.",
    )


def _start_sending(screen: Screen, done: str) -> None:
    if not settings.has_mail_server(screen.shell.desk):
        screen.report(f"{done} Nothing goes until a mail server is set up, under Go, E-mail.", "warning")
    elif mail_server.server_of(screen.shell.desk).is_stopped:
        screen.report(f"{done} Sending is stopped. To go on, choose Send now under Go, E-mail.", "warning")
    else:
        screen.report(f"{done} Sending goes on while you work.")
        screen.shell.mail.send_now(screen.shell.desk)


def email_statements(screen: Screen, run_ids: Collection[int]) -> None:
    def queued(count: int) -> None:
        if count:
            _start_sending(screen, f"Put {counted(count, 'statement')} in the outbox.")
        else:
            screen.report("None of these statements is waiting to be e-mailed.", "info")

    screen.run(lambda desk: queueing.queue_statements(desk, run_ids), queued)


def email_receipt(screen: Screen, number: int) -> None:
    screen.run(
        lambda desk: queueing.queue_receipt(desk, number),
        lambda address: _start_sending(screen, f"Receipt {number} is in the outbox, for {address}."),
    )
