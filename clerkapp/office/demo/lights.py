"""The demo's lights. Their prices are made up, and so is the rate for a village's street lights."""

from collections.abc import Iterator, Sequence
from datetime import date

CODE = "LIGHTS"
SHEET = {
    "kind": "lighting",
    "code": CODE,
    "name": "Street lighting (invented)",
    "monthly": "0",
    "unmetered": "yes",
    "late_fee": "5",
    "illinois_tax": "yes",
    "rider PCA": "yes",
}
_PRICES = (
    ("LED50", "Security light, 50 W LED", "9.25", "18"),
    ("LED50M", "Security light on your meter", "5.50", "0"),
    ("HPS100", "Security light, 100 W sodium", "11.50", "45"),
    ("ST100", "Street light, 100 W LED", "12.75", "35"),
)


def prices(since: date) -> list[dict[str, str]]:
    rows = (dict(zip(("device", "label", "price", "kwh"), row, strict=True)) for row in _PRICES)
    return [row | {"effective": since.isoformat()} for row in rows]


def on_accounts(accounts: Sequence[dict[str, str]]) -> Iterator[dict[str, str]]:
    """About one yard in five has a light, and each village has its streets."""
    for place, account in enumerate(accounts):
        row = {"account": account["account"]}
        if account["rate"] == CODE:
            yield row | {"device": "ST100", "count": str(18 + place % 17)}
        elif place % 5 == 4:
            yield row | {"device": _PRICES[place // 5 % 3][0], "tag": f"P{account['route']}-{place + 101}"}
