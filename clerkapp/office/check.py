"""Proving the books."""

from clerkapp.office.desk import Desk
from clerkapp.store.proofs import PROOFS


def check(desk: Desk) -> list[str]:
    """Each fault, in plain words. None means that the books are sound."""
    with desk.reading() as books:
        return [fault for proof in desk.each("Checking the books", PROOFS, every=1) for fault in proof(books)]
