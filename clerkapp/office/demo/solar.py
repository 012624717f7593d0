"""The demo's solar roofs. The plan and its price are made up."""

from datetime import date

PLAN = {"plan": "SOLAR", "method": "kwh_bank", "price": "0.035", "settle_month": "4"}
# Of what a house takes from us in a usual month, the part that its roof sends back, from January on.
_SENT_BACK = (0.25, 0.4, 0.8, 1.1, 1.3, 1.4, 1.4, 1.25, 1.0, 0.7, 0.35, 0.2)


def has_a_roof(place: int) -> bool:
    return place % 50 == 24


def sent_back_kwh(usual_kwh: float, start: date, end: date) -> int:
    return round(usual_kwh * _SENT_BACK[(start + (end - start) / 2).month - 1] * (end - start).days / 30)
