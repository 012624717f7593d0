"""A table that gives each direction of energy a row of its own."""

from collections import defaultdict, deque
from collections.abc import Hashable

from clerkapp.formats.rows import Row

_SAME_READ = ("meter", "date", "start", "period")


def _key(row: Row) -> Hashable:
    return tuple(row.cells.get(column) for column in _SAME_READ)


def with_received_folded_in(rows: list[Row], quantity: str, *, may_stand_alone: bool) -> list[Row]:
    """Each received row's figure goes into the delivered row of its meter and time.

    One with no such row keeps its meaning, unless it may stand alone.
    """
    if not any(row.meaning == "received" for row in rows):
        return rows
    waiting = defaultdict[Hashable, deque[Row]](deque)  # the fall's repeated hour has two
    for row in rows:
        if row.meaning == "take" and not row.cells.get("received"):
            waiting[_key(row)].append(row)
    folded = []
    for row in rows:
        figure = row.cells.get(quantity, "")
        if row.meaning != "received":
            folded.append(row)
        elif row.fault:
            folded.append(row._replace(meaning="take", cells=row.cells | {quantity: "", "received": figure}))
        elif waiting[_key(row)]:
            delivered = waiting[_key(row)].popleft().cells
            delivered["received"] = figure
            if row.cells.get("type", "").lower().startswith("e"):
                delivered["type"] = row.cells["type"]
        elif may_stand_alone:
            own = {column: text for column, text in row.cells.items() if column in _SAME_READ}
            folded.append(row._replace(meaning="take", cells=own | {"received": figure}))
        else:
            folded.append(row._replace(why=f"{row.why}, and no delivered row has its time"))
    return folded
