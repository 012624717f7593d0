"""One life of the office: its desk, the world around it, and the judging of every step."""

from collections import Counter
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, time
from itertools import count

from clerkapp.rules.refusal import Refusal
from tests.life import laws
from tests.life.trials import on_trial
from tests.life.view import NothingToDo, View
from tests.life.world import World
from tests.sample_office import SampleOffice


def need(found):
    if not found:
        raise NothingToDo
    return found


def latest(items, which):
    """Counted back from the last."""
    return need(items)[-1 - which % len(items)]


def form(**fields):
    """As a clerk would type it. Each amount is given in cents."""
    typed = {name: value for name, value in fields.items() if value is not None}
    money = {name: f"{typed[name] / 100:.2f}" for name in ("amount", "fee", "balance", "control") if name in typed}
    return {"reason": "As told"} | {name: str(value) for name, value in typed.items()} | money


class Town(SampleOffice):
    def __init__(self, path, place=None):
        self.world, self.counts = World(), Counter()
        super().__init__(path, self.world.today, place)
        self.desk = replace(self.desk, backs_up=False)
        self.view, self.is_on_trial, self.is_judged = View(self.desk), False, True
        self._files, self.priced_facts = count(), None

    def clock(self):
        return datetime.combine(self.world.today, time(12))

    @property
    def day(self):
        return self.world.today

    def set_day(self, day):
        self.world.today = day
        vars(self.view).pop("due_for_cutoff", None)

    def new_path(self, ending):
        return self.path.with_name(f"{next(self._files)}.{ending}")

    def member(self, who):
        return need(self.view.accounts)[who % len(self.view.accounts)]

    def do(self, use_case, *arguments, **options):
        """One step: a real use case, and then the laws. A refusal is passed on."""
        try:
            result = use_case(self.desk, *arguments, **options)
        except Refusal:
            self.counts["refused"] += not self.is_on_trial
            raise
        self.view = View(self.desk)
        if not self.is_on_trial:
            self.counts["steps"] += 1
            self.counts[f"{use_case.__module__.rpartition('.')[2]}.{use_case.__name__}"] += 1
            if self.is_judged:
                laws.judge(self)
        return result

    @contextmanager
    def trial(self):
        """A twin of this office and its world, which is thrown away afterwards."""
        desk, world, view, was_on_trial = self.desk, self.world, self.view, self.is_on_trial
        with on_trial(desk.database) as database:
            self.desk, self.world, self.is_on_trial = replace(desk, database=database), world.copy(), True
            self.view = View(self.desk)
            try:
                yield
            finally:
                self.desk, self.world, self.view, self.is_on_trial = desk, world, view, was_on_trial
