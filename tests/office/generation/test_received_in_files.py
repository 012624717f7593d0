"""Each way that a file gives the kWh that came back. The figures are those of `tests/solar.py`."""

import pytest

from clerkapp.office.metering import interval_import
from clerkapp.rules.refusal import Refusal
from tests.own_rate import own_rate
from tests.solar import BY_PERIOD, TIME_OF_USE, open_solar, run

NEW_YEAR = 1767247200  # midnight, Central time


def file_of(office, text, name="file.csv"):
    path = office.path.with_name(name)
    path.write_text(text.replace("|", "\n"), encoding="utf-8")
    return path


def billed(office):
    bill = run(office, 2).drafts[0].bill
    return bill.kwh, bill.received_kwh, bill.total_cents


@pytest.mark.parametrize(
    "text",
    [
        "meter,date,read,Direction|M000001,2026-02-01,1700,Delivered|M000001,2026-02-01,200,Received",
        "meter,date,read,Channel|M000001,2026-02-01,200,kWh Rec|M000001,2026-02-01,1700,kWh Del",
        "meter,date,read,OBIS,Unit|M000001,2026-02-01,1700,1.8.0,kWh|M000001,2026-02-01,200000,2.8.0,Wh",
        "meter,date,Read (Wh),Received (Wh)|M000001,2026-02-01,1700000,200000",
        "meter,date,read,received,UOM|M000001,2026-02-01,1700000,200000,Wh",
    ],
)
def test_a_file_of_reads(office, text):
    open_solar(office, "NET").import_file("reads", file_of(office, text))
    assert billed(office) == (700, 200, 7000)


def test_received_reads_may_come_in_a_file_of_their_own(office):
    alone = file_of(open_solar(office, "NET"), "meter,date,read,Direction|M000001,2026-02-01,200,Received")
    with pytest.raises(Refusal, match="a received read needs a delivered read of the same date"):
        office.import_file("reads", alone)
    office.read("2026-02-01", 1700)
    assert [office.import_file("reads", alone).taken for _ in range(2)] == [1, 0]
    assert billed(office) == (700, 200, 7000)


def test_period_registers_with_a_row_for_each_direction(office):
    own_rate(office, *BY_PERIOD, more=TIME_OF_USE)
    open_solar(office, "NET", rate="OWN").read("2026-02-01", 1400, received=50)
    figures = {"2026-01-01": (0, 0, 0, 0), "2026-02-01": (100, 50, 300, 0)}
    ways = [(period, way) for period in ("Day", "Night") for way in ("Delivered", "Received")]
    rows = [
        f"M000001,{day},{p},{n},{way}" for day, own in figures.items() for (p, way), n in zip(ways, own, strict=True)
    ]
    office.import_file("registers", file_of(office, "|".join(["meter,date,period,read,Direction", *rows])))
    assert billed(office) == (400, 50, 2500)  # 50 kWh at 20 cents, and 300 at 5


def _green_button():
    def channel(number, flow, watt_hours):
        readings = "".join(
            f"<IntervalReading><timePeriod><start>{NEW_YEAR + 86400 * day}</start><duration>86400</duration>"
            f"</timePeriod><value>{watt_hours}</value></IntervalReading>"
            for day in range(31)
        )
        own = f"UsagePoint/1/MeterReading/{number}"
        return (
            f'<entry><link rel="self" href="{own}"/><link rel="related" href="{own}/IntervalBlock"/>'
            f'<link rel="related" href="ReadingType/{number}"/><content><MeterReading/></content></entry>'
            f'<entry><link rel="self" href="ReadingType/{number}"/><content><ReadingType><uom>72</uom>'
            f"<flowDirection>{flow}</flowDirection></ReadingType></content></entry>"
            f'<entry><link rel="up" href="{own}/IntervalBlock"/><content><IntervalBlock>{readings}</IntervalBlock>'
            "</content></entry>"
        )

    return f"<feed>{channel(1, 19, 5000)}{channel(2, 1, 20000)}</feed>"


@pytest.mark.parametrize(
    "text",
    [
        _green_button(),
        "start,kwh,Flow|" + "|".join(f"1/{d}/26 0:00,20,Forward|1/{d}/26 0:00,5,Reverse" for d in range(1, 32)),
        "start,Usage (Wh),Export (Wh)|" + "|".join(f"1/{d}/26 0:00,20000,5000" for d in range(1, 32)),
    ],
    ids=["Green Button", "a row for each direction", "watt-hours"],
)
def test_interval_data(office, text):
    open_solar(office, "NET").today = "2026-02-02"
    assert interval_import.import_intervals(office.desk, "M000001", file_of(office, text)) == (31, [])
    assert billed(office) == (620, 155, 6650)
