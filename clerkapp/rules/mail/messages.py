"""The mail server's settings, and a message in the outbox."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

Kind = Literal["statement", "correction", "receipt", "reminder", "low credit", "disconnected", "ready", "cut-off"]
KINDS: dict[Kind, str] = {
    "statement": "Statement",
    "correction": "Corrected statement",
    "receipt": "Receipt",
    "reminder": "Reminder",
    "low credit": "Low credit",
    "disconnected": "Disconnected",
    "ready": "Ready to reset",
    "cut-off": "Cut-off notice",
}
STATEMENTS: tuple[Kind, ...] = ("statement", "correction")
# One that is "withdrawn" had stopped being true by the time that its turn came.
Status = Literal["waiting", "sent", "failed", "withdrawn"]
Security = Literal["starttls", "tls", "none"]


@dataclass(frozen=True, slots=True)
class MailServer:
    host: str = ""
    port: int = 587
    security: Security = "starttls"
    sender: str = ""
    user: str = ""
    most_a_minute: int = 0  # 0 is no limit
    most_a_day: int = 0
    reminder_days: int = 0  # before the due date; 0 is none
    sends_receipts: bool = False
    sends_prepaid_notices: bool = True
    is_stopped: bool = False
    home: str = ""  # which books may send, so that a copy of them cannot


class Message(NamedTuple):
    account_id: int
    group_id: int | None
    number: str  # of the account or the group
    kind: Kind
    once: str  # what it is about, so that nothing is queued twice
    address: str
    subject: str
    text: str
    message_id: str
    bill_id: int | None = None
    receipt_number: int | None = None
    is_alone: bool = False  # no paper goes with it
    status: Status = "waiting"
    tried_at: datetime | None = None
    trouble: str = ""
    id: int = 0
    queued_at: datetime = datetime.min
