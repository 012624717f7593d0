"""A message as bytes: plain text, the same as HTML, and perhaps a PDF. No name can add a header or markup."""

import re
from datetime import datetime
from email.headerregistry import Address
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime
from html import escape

from clerkapp.rules.mail.messages import Message
from clerkapp.rules.members.delivery import is_address
from clerkapp.rules.refusal import Refusal

_POLICY = SMTP.clone(cte_type="7bit")


def _for_a_header(text: str) -> str:
    """One line. The library would decode what looks like an encoded word, and that could hold a line break."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split()).replace("=?", "= ?")


def as_html(text: str) -> str:
    paragraphs = "".join(f"<p>{'<br>'.join(map(escape, one.splitlines()))}</p>\n" for one in text.split("\n\n"))
    return f'<!DOCTYPE html>\n<html lang="en"><body style="font-family: sans-serif">\n{paragraphs}</body></html>\n'


def compose(message: Message, sender: str, cooperative: str, now: datetime, pdf: tuple[str, bytes] | None) -> bytes:
    """`pdf` is a title and the file."""
    for address in (one for one in (sender, message.address) if not is_address(one)):
        raise Refusal(f'"{_for_a_header(address)[:60]}" is not an e-mail address.')
    made = EmailMessage(_POLICY)
    made["From"] = Address(_for_a_header(cooperative), addr_spec=sender)
    made["To"] = Address(addr_spec=message.address)
    made["Subject"] = _for_a_header(message.subject)
    made["Date"] = format_datetime(now.astimezone())
    made["Message-ID"] = message.message_id
    made["Auto-Submitted"] = "auto-generated"
    made.set_content(message.text, cte="quoted-printable")
    made.add_alternative(as_html(message.text), subtype="html", cte="quoted-printable")
    if pdf:
        name = re.sub(r"[^\w .-]", "-", pdf[0], flags=re.ASCII)
        made.add_attachment(pdf[1], maintype="application", subtype="pdf", filename=f"{name}.pdf")
    return made.as_bytes()
