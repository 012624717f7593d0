"""Where a member's money goes: to open charges oldest first, and to late fees only when none is open."""

from collections import deque


class Allocation:
    """An account's open charges, built up by taking its entries in date order."""

    def __init__(self) -> None:
        self.credit_cents = 0
        self._charged: dict[int, int] = {}
        self._unpaid: dict[tuple[int, bool], int] = {}
        self._charges: deque[tuple[int, bool]] = deque()
        self._late_fees: deque[tuple[int, bool]] = deque()

    def charge(self, entry_id: int, cents: int, *, late_fee: bool = False) -> None:
        """Open a charge. A late fee goes by the id of its bill's entry."""
        self._unpaid[entry_id, late_fee] = cents
        if not late_fee:
            self._charged[entry_id] = cents
        (self._late_fees if late_fee else self._charges).append((entry_id, late_fee))

    def pay(self, cents: int) -> None:
        self.credit_cents += cents

    def settle(self) -> None:
        """Apply the credit. Called once a day, so that a day's charges come before its payments."""
        for queue in (self._charges, self._late_fees):
            while queue and self.credit_cents:
                paid = min(self.credit_cents, self._unpaid[queue[0]])
                self.credit_cents -= paid
                self._unpaid[queue[0]] -= paid
                if not self._unpaid[queue[0]]:
                    queue.popleft()

    def paid_cents(self, entry_id: int) -> int:
        return self._charged.get(entry_id, 0) - self.unpaid_cents(entry_id)

    def unpaid_cents(self, entry_id: int, *, late_fee: bool = False) -> int:
        return self._unpaid.get((entry_id, late_fee), 0)
