"""Everything that may happen in the office. The default of each parameter lists the values that are tried."""

import inspect

from clerkapp.rules.refusal import Refusal
from tests.life.view import NothingToDo

STEPS = {}
OF_ONE_DAY = []  # those whose order within a day must not matter

WHO = (0, 1, 2, 3)
WHICH = (0, 0, 1, 2, 5)
DAYS_AGO = (0, 0, 0, 1, 6, 14, 35)
CENTS = (1000, 100, 2500, 4100, 12_000, 30_000, 82_000)
YES_OR_NO = (False, True)


def step(function):
    STEPS[function.__name__] = function
    return function


def of_one_day(function):
    """It looks at the books, and returns the work to do. So two can be got ready, and then done in either order."""
    OF_ONE_DAY.append(function.__name__)
    return step(function)


def choices_of(name):
    return {key: one.default for key, one in list(inspect.signature(STEPS[name]).parameters.items())[1:]}


def get_ready(town, name, chosen):
    """What is not chosen has its first value."""
    return STEPS[name](town, **{key: values[0] for key, values in choices_of(name).items()} | chosen)


def take(town, name, **chosen):
    """Returns whether it was done."""
    try:
        work = get_ready(town, name, chosen)
        if name in OF_ONE_DAY:
            work()
    except (Refusal, NothingToDo):
        return False
    return True
