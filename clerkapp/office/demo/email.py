"""Some of the demo's members take e-mail. It has no mail server, and their addresses cannot exist."""

import re
from collections.abc import Sequence

from clerkapp.office.demo.people import Member
from clerkapp.office.desk import Desk
from clerkapp.office.mail.choices import set_delivery
from clerkapp.office.numbers import find_account
from clerkapp.rules.wording import folded


def sign_up(members: Sequence[Member], desk: Desk) -> None:
    for place, member in enumerate(members[34::11][:25]):
        address = f"{re.sub(r'[^a-z]+', '.', folded(member.row['name'])).strip('.')}@members.example"
        form = {"delivery": "email" if place % 3 else "both", "email": address, "consent": "Signed form (invented)"}
        set_delivery(desk, find_account(desk, member.row["account"]), form | {"consent_date": desk.today.isoformat()})
