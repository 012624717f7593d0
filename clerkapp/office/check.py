"""Proving the books."""

from clerkapp.office.desk import Desk
from clerkapp.office.harm import list_harmed
from clerkapp.store.proofs import PROOFS


def damage(desk: Desk) -> list[str]:
    """What no use of the program could have done. Books with any of it are neither restored nor closed."""
    with desk.reading() as books:
        return [fault for proof in desk.each("Checking the books", PROOFS, every=1) for fault in proof(books)]


def check(desk: Desk) -> list[str]:
    """Each fault, in plain words. None means that the books are sound and keep the laws."""
    return damage(desk) or [
        f"Account {harmed.account.number}: {finding} See Accounts to put right."
        for harmed in list_harmed(desk)
        for finding in harmed.findings
    ]
