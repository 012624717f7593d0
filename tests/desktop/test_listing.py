"""How a list shares out its width."""

from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column


def test_what_a_short_column_cannot_give_up_comes_from_a_long_one(launch, qtbot):
    columns = [Column("Name", lambda _: "Ada", "wide"), Column("Address", lambda _: "Long Road " * 20, "wide")]
    listing = Listing(launch().window.shell, "Homes", columns, "", tools=None)
    qtbot.addWidget(listing)
    listing.resize(400, 300)
    listing.show()
    listing.set_records([1])
    assert listing.table.horizontalHeader().length() == listing.table.viewport().width()
