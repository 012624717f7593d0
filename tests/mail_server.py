"""A real SMTP server on loopback, with TLS and a login, which misbehaves when it is told to."""

import asyncio
import inspect
from collections import deque
from contextlib import contextmanager
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from clerkapp.office.mail import mail_server
from tests.certificates import tls_for
from tests.plain_rate import open_plain
from tests.postgresql import spare_port
from tests.printing.reading import pages_of, text_in

PASSWORD = "m4il word"


class Mailbox:
    """`refusals` are by address. Each of `tricks` meets one message, and may keep it or hang up."""

    def __init__(self):
        self.got, self.refusals, self.tricks, self.to_sender = [], {}, deque(), deque()

    async def handle_MAIL(self, server, session, envelope, address, options):
        if self.to_sender and (said := self.to_sender.popleft()):
            return server.transport.close() if said == "hang up" else said
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        def keep():
            self.got.append((envelope.rcpt_tos, message_from_bytes(envelope.content, policy=policy.default)))

        said = self.tricks.popleft()(keep, server.transport.close) if self.tricks else keep()
        said = await said if inspect.isawaitable(said) else said
        return said if isinstance(said, str) else "250 OK"

    @property
    def addresses(self):
        return [address for recipients, _ in self.got for address in recipients]

    def text(self, place=-1, kind="plain"):
        return self.got[place][1].get_body([kind]).get_content().replace("\r\n", "\n")

    def pdf(self, place=-1):
        (attached,) = self.got[place][1].iter_attachments()
        return " ".join(" ".join(text_in(page) for page in pages_of(attached.get_content())).split())


def stall(keep, hang_up):
    return asyncio.sleep(60)


@contextmanager
def receiving(folder, monkeypatch, security="starttls", name="127.0.0.1"):
    (authority, tls), box = tls_for(name), Mailbox()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(folder / "ca.pem"))
    how = {
        "starttls": {"tls_context": tls, "require_starttls": True, "auth_required": True},
        "tls": {"ssl_context": tls, "auth_require_tls": False},
        "none": {"auth_require_tls": False},
    }[security]

    def check(*given):
        return AuthResult(success=tuple(given[-1]) == (b"coop", PASSWORD.encode()), handled=False)

    controller = Controller(box, "127.0.0.1", spare_port(), server_hostname="mail", authenticator=check, **how)
    controller.start()
    box.form = {"host": "127.0.0.1", "port": str(controller.port), "security": security, "user": "coop"}
    box.form |= {"sender": "office@coop.example", "password": PASSWORD}
    try:
        yield box
    finally:
        controller.stop()


def use(office, box, **form):
    mail_server.set_up(office.desk, box.form | form)
    return office


def on_email(office, *numbers, **columns):
    """Accounts of the plain rate, each billed for February: account N uses N hundred kWh."""
    open_plain(office, "99")
    for number in numbers:
        office.account(number, **{"rate": "PLAIN", "email": f"m{number}@home.example", "delivery": "email"} | columns)
    office.today = "2026-02-03"
    office.bring(
        "reads", *({"meter": f"M{n}", "date": "2026-02-01", "read": 1000 + 100 * int(n)} for n in (*numbers, "99"))
    )
    office.bill(office.today, due="2026-02-23")
    return office
