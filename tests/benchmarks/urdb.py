"""A year of hourly use priced on each public URDB tariff, by us and by NREL's PySAM. Both start from the same loads."""

import copy
import json
import time

from clerkapp.formats.metering.intervals import read_intervals
from clerkapp.formats.tariffs.urdb import read_record
from clerkapp.office.tariffs.quotes import quote
from clerkapp.rules.metering.intervals import local_days
from tests.public_data import DATA, hourly_csv, hourly_kw
from tests.sample_office import rows_of


def by_pysam(record, load):
    from PySAM import Utilityrate5
    from PySAM.UtilityRateTools import URDBv8_to_ElectricityRates

    model = Utilityrate5.new()
    model.ElectricityRates.assign(URDBv8_to_ElectricityRates(copy.deepcopy(record)))
    model.ElectricityRates.assign({"ur_metering_option": 0, "rate_escalation": [0]})
    model.Lifetime.assign({"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0})
    model.SystemOutput.assign({"gen": [0.0] * len(load), "degradation": [0]})
    model.Load.assign({"load": load, "load_escalation": [0]})
    model.execute(0)


def seconds():
    """Ours, then PySAM's. Ours includes gathering each load's hours into days."""
    loads = {row["file"]: row["load"] for row in rows_of(DATA / "urdb" / "expected.csv")}
    texts = {name: (DATA / "urdb" / name).read_text("utf-8") for name in loads}
    hours = {
        load: read_intervals(hourly_csv("2018-01-01", hourly_kw(load)).encode()).intervals
        for load in set(loads.values())
    }
    floats = {load: list(map(float, hourly_kw(load))) for load in hours}
    by_pysam(json.loads(next(iter(texts.values()))), next(iter(floats.values())))
    start = time.perf_counter()
    days = {load: local_days(intervals).days for load, intervals in hours.items()}
    for name, load in loads.items():
        quote([read_record(texts[name])[0]], days[load], None)
    middle = time.perf_counter()
    for name, load in loads.items():
        by_pysam(json.loads(texts[name]), floats[load])
    return middle - start, time.perf_counter() - middle
