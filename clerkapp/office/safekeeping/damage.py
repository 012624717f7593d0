"""Proving that stored books are whole and add up."""

from clerkapp.office.desk import Desk
from clerkapp.store.safekeeping.proofs import FILE_IS_DAMAGED, PROOFS


def damage(desk: Desk) -> list[str]:
    """What no use of the program could have done. Books with any of it are neither restored nor closed."""
    with desk.reading() as books:
        faults = [fault for proof in desk.each("Checking the books", PROOFS, every=1) for fault in proof(books)]
    if any(fault.startswith(FILE_IS_DAMAGED) for fault in faults):
        desk.database.suspect()
    return faults
