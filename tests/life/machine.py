"""The Hypothesis state machine: one rule for each step, with some days passing before it."""

from contextlib import ExitStack

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from tests.life.living import live, new_town
from tests.life.steps import OF_ONE_DAY, STEPS, choices_of

# By seed. A short life is quick, and a long one lasts for years.
_STEPS_A_LIFE = (30, 40, 30, 50, 30, 40, 30, 150)
_DAYS = st.sampled_from((0, 0, 0, 0, 1, 2, 4, 9, 16, 26))
_NOT_BY_CHANCE = ("wait", "keep_customs", "audit", "in_either_order")


def _steps_of(name):
    return st.tuples(st.just(name), st.fixed_dictionaries({k: st.sampled_from(v) for k, v in choices_of(name).items()}))


def _on_one_account(pair):
    """Steps on two accounts seldom meet.

    What is set aside depends on what was known on its day. So beside it, nothing is dated back to another day.
    """
    (first, chosen), (second, other) = pair
    shared = {"who": chosen.get("who", 0)}
    if not {first, second}.isdisjoint(("agree", "write_off", "go_prepaid")):
        shared["days_ago"] = 0
    chosen, other = ({key: shared.get(key, value) for key, value in one.items()} for one in (chosen, other))
    return "in_either_order", {"first": (first, chosen), "second": (second, other)}


class Broken(BaseException):
    """No Exception, or Hypothesis would live the whole life again to see it twice."""

    def __init__(self, history, error):
        super().__init__(f"{error}\nThe history:\n{as_python(history)}")
        self.history, self.error = history, error


def as_python(history):
    return "[\n" + "".join(f"    {one!r},\n" for one in history) + "]"


class OfficeLife(RuleBasedStateMachine):
    def __init__(self, founded, server, on_end):
        super().__init__()
        self._stack, self._on_end, self._is_broken = ExitStack(), on_end, False
        self.town, self.history = self._stack.enter_context(new_town(founded, server)), []

    def take(self, *steps):
        for one in steps:
            self.history.append(one)
            try:
                live(self.town, [one])
            except Exception as error:
                self._is_broken = True
                raise Broken(self.history, error) from error

    @initialize(customs=_steps_of("keep_customs"), accounts=st.lists(_steps_of("open_account"), min_size=2, max_size=3))
    def begin(self, customs, accounts):
        self.take(customs, *accounts)

    def teardown(self):
        with self._stack:
            if not self._is_broken:
                # Tying every report of every month is slow, so it is done for about one life in ten.
                self.take(("audit", {"every_month": len(self.history) % 10 == 0}))
            self._on_end(self.town)


def _add_rule(name, steps):
    def take(machine, days, one):
        machine.take(*[("wait", {"days": days})] * bool(days), one)

    take.__name__ = name
    setattr(OfficeLife, name, rule(days=_DAYS, one=steps)(take))


for _name in STEPS.keys() - _NOT_BY_CHANCE:
    _add_rule(_name, _steps_of(_name))
# Features meet in these, so each has several rules and comes more often.
_of_one_day = st.sampled_from(OF_ONE_DAY).flatmap(_steps_of)
_setting_aside = st.sampled_from(("agree", "write_off", "go_prepaid", "go_prepaid", "set_budget")).flatmap(_steps_of)
_money = st.sampled_from(("pay", "pay", "bounce", "adjust", "waive")).flatmap(_steps_of)
for _copy in range(4):
    _add_rule(f"in_either_order_{_copy}", st.tuples(_of_one_day, _of_one_day).map(_on_one_account))
    _add_rule(f"set_aside_in_either_order_{_copy}", st.tuples(_setting_aside, _money).map(_on_one_account))
_OFTEN = """
    slip_and_undo slip_and_undo overbill_and_mend rebill_and_back rebill_and_back pay bounce run_prepaid
    next_read_goes_wrong pay_what_the_counter_says pay_what_the_counter_says agree_on_what_is_past_due round_up
    pay_the_group join_or_leave retire_capital"""
for _copy, _name in enumerate(_OFTEN.split()):
    _add_rule(f"{_name}_{_copy}", _steps_of(_name))


def run_lives(founded, number, lives, on_end, server=None):
    """The same `number` gives the same lives. Raises Broken."""
    how = settings(
        max_examples=lives,
        stateful_step_count=_STEPS_A_LIFE[number % len(_STEPS_A_LIFE)],
        derandomize=False,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(number)(lambda: OfficeLife(founded, server, on_end)), settings=how)
