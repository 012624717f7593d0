"""A membership apart from its accounts: who is on it, and who else is told about a location or an account."""

from datetime import date
from typing import Literal, NamedTuple

from clerkapp.rules.members.account import Away, Contact, mail_on

Role = Literal["joint", "may ask", "phone"]
ROLES: dict[Role, str] = {"joint": "Joint member", "may ask": "May ask about it", "phone": "Another phone"}


class Person(NamedTuple):
    role: Role
    name: str  # for a phone, what it is: "Shop"
    phone: str = ""
    remark: str = ""
    id: int = 0


class Membership(NamedTuple):
    id: int
    number: str
    contact: Contact
    away: Away | None = None
    people: tuple[Person, ...] = ()

    @property
    def joint_names(self) -> list[str]:
        return [person.name for person in self.people if person.role == "joint"]

    def mail_on(self, day: date) -> Contact:
        return mail_on(day, self.contact, self.away)


class Landlord(NamedTuple):
    member_id: int
    rate: str  # of the account that is opened between tenants
    gets_notices: bool
