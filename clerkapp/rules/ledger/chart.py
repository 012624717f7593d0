"""The ledger account that each book goes to, until the office renumbers it. These follow the RUS system of accounts."""

from typing import NamedTuple

from clerkapp.rules.ledger import entries


class LedgerAccount(NamedTuple):
    number: str
    name: str


# The number, the line of RUS Form 7 Part O, and the sector of EIA-861.
CLASSES: dict[str, tuple[str, str, str]] = {
    "residential": ("440.1", "1. Residential, except seasonal", "Residential"),
    "seasonal": ("440.2", "2. Residential, seasonal", "Residential"),
    "irrigation": ("441", "3. Irrigation", "Industrial"),
    "commercial": ("442.1", "4. Commercial and industrial, to 1,000 kVA", "Commercial"),
    "large commercial": ("442.2", "5. Commercial and industrial, over 1,000 kVA", "Industrial"),
    "street lighting": ("444", "6. Public street and highway lighting", "Commercial"),
    "public authorities": ("445", "7. Other sales to public authorities", "Commercial"),
    "resale": ("447", "8 and 9. Sales for resale", "Resale"),
}
USUAL_CHART: dict[str, LedgerAccount] = {
    entries.CASH: LedgerAccount("131.1", "Cash"),
    entries.RECEIVABLE: LedgerAccount("142.1", "Receivable from members"),
    entries.BOOKS["debt"]: LedgerAccount("142.2", "Debt brought into prepaid"),
    entries.BOOKS["agreement"]: LedgerAccount("142.3", "Payment agreements"),
    entries.BOOKS["budget"]: LedgerAccount("142.4", "Budget billing balances"),
    entries.BAD_DEBTS: LedgerAccount("144.1", "Provision for uncollectible accounts"),
    entries.CARRIED: LedgerAccount("184", "Transfers between accounts"),
    entries.OPENING_BALANCES: LedgerAccount("186", "Opening balances"),
    entries.BOOKS["membership"]: LedgerAccount("200.1", "Memberships issued"),
    entries.CAPITAL_ASSIGNED: LedgerAccount("201.1", "Patronage capital assigned"),
    entries.CAPITAL_ASSIGNABLE: LedgerAccount("201.2", "Patronage capital assignable"),
    entries.CAPITAL_DISCOUNTS: LedgerAccount("217", "Discounts kept on retired capital"),
    entries.BOOKS["deposit"]: LedgerAccount("235", "Members' deposits"),
    entries.CAPITAL_PAYABLE: LedgerAccount("238.1", "Patronage capital payable"),
    entries.STATE_TAX: LedgerAccount("241.1", "State tax collected"),
    entries.MUNICIPAL_TAX: LedgerAccount("241.2", "Municipal taxes collected"),
    entries.CHARITY: LedgerAccount("242", "Round-up owed to the charity"),
    entries.DEPOSIT_INTEREST: LedgerAccount("431", "Interest on deposits"),
    **{f"sales: {name}": LedgerAccount(number, f"Sales, {name}") for name, (number, _, _) in CLASSES.items()},
    entries.LATE_FEES: LedgerAccount("450", "Late fees"),
    entries.SERVICE_FEES: LedgerAccount("451", "Service fees"),
    entries.ADJUSTMENTS: LedgerAccount("456", "Adjustments"),
    entries.PURCHASED_POWER: LedgerAccount("555", "Power bought from members"),
    entries.OVER_SHORT: LedgerAccount("903", "Cash over and short"),
}
