"""A balance as a clerk says it: a credit is never a minus."""

from clerkapp.rules.money import dollars


def owed_or_credit(balance_cents: int) -> str:
    """$20.00, or $20.00 credit."""
    return f"{dollars(-balance_cents)} credit" if balance_cents < 0 else dollars(balance_cents)


def credit_or_owed(credit_cents: int) -> str:
    """For prepaid service, where credit is the usual thing: $20.00, or $20.00 owed."""
    return f"{dollars(-credit_cents)} owed" if credit_cents < 0 else dollars(credit_cents)
