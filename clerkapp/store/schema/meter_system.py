"""How far each order has got on its way to the meter system, and what each meter last said."""

from sqlalchemy import Column, DateTime, Table, Text

from clerkapp.store.schema.columns import key_to, metadata, optional, required

order_progress = Table(
    "order_progress",
    metadata,
    key_to("order_id", "service_order.id", primary_key=True),
    *optional(DateTime, "tried_at", "in_flight_until", "accepted_at", "confirmed_at"),
    *required(Text, "trouble", "hold"),
)
meter_state = Table(
    "meter_state",
    metadata,
    Column("meter", Text, primary_key=True),
    *required(Text, "state"),
    *required(DateTime, "asked_at"),
)
