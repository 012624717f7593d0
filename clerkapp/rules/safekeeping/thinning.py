"""Which backups to keep as they age."""

from collections.abc import Sequence
from datetime import datetime


def to_keep(taken: Sequence[datetime], now: datetime) -> set[datetime]:
    """The newest ten; then the last of each day for two weeks, of each month for two years, and of each year."""
    last_of: dict[object, datetime] = {}
    for moment in sorted(taken):
        days = (now.date() - moment.date()).days
        last_of[moment.date() if days <= 14 else (moment.year, moment.month) if days <= 730 else moment.year] = moment
    return {*last_of.values(), *sorted(taken)[-10:]}
