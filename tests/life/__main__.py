"""Run the simulated office for as long as asked: python -m tests.life --steps 200000"""

import argparse
import os
import sys
import tempfile
import time
import traceback
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

from clerkapp.office.garbage_collection import tune_collector
from tests.compiled_queries import share_compiled_queries
from tests.life.founding import found
from tests.life.machine import Broken, as_python, run_lives
from tests.life.shrinking import kind_of, shrink
from tests.postgresql import running_server

_LIVES_A_SEED = 10


def parse():
    parser = argparse.ArgumentParser(prog="python -m tests.life", description=__doc__)
    parser.add_argument("--steps", type=int, default=10_000, help="stop once this many have been judged")
    parser.add_argument("--seed", type=int, default=1, help="the first seed; each later one is one more")
    parser.add_argument("--faults", type=int, default=1, help="stop once this many kinds of fault have been found")
    parser.add_argument("--postgresql", action="store_true", help="on a PostgreSQL server of its own")
    parser.add_argument("--no-shrinking", action="store_true")
    return parser.parse_args()


def tell_of(broken, number, founded, server, *, shrinks):
    history, error = shrink(broken.history, broken.error, founded, server) if shrinks else ([], broken.error)
    said = error if isinstance(error, AssertionError) else "".join(traceback.format_exception(error)[-6:])
    print(f"Seed {number}: {said}", as_python(history) if history else "", sep="\n", flush=True)


def run(arguments, founded, server):
    counts, kinds, number, began = Counter(), Counter(), arguments.seed, time.monotonic()

    def on_end(town):
        counts.update(town.counts, lives=1, days=(town.day - town.view.accounts[0].start_date).days)
        print(f"Seed {number}: {counts['steps']:,} steps, {time.monotonic() - began:.0f} s", file=sys.stderr)

    while counts["steps"] < arguments.steps and len(kinds) < arguments.faults:
        try:
            run_lives(founded, number, _LIVES_A_SEED, on_end, server)
        except Broken as broken:
            kinds[kind_of(broken.error)] += 1
            if kinds[kind_of(broken.error)] == 1:
                tell_of(broken, number, founded, server, shrinks=not arguments.no_shrinking)
        number += 1
    print(
        f"{counts['steps']:,} steps and {counts['refused']:,} refusals, in {counts['lives']:,} lives of "
        f"{counts['days'] / 365:,.0f} years in all, with seeds {arguments.seed} to {number - 1}. "
        f"Faults: {dict(kinds) or 'none'}."
    )
    return bool(kinds)


def main():
    arguments = parse()
    share_compiled_queries()
    tune_collector()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        os.environ |= {"CLERKAPP_HOME": str(folder), "PYTHON_KEYRING_BACKEND": "keyring.backends.fail.Keyring"}
        server = stack.enter_context(running_server()) if arguments.postgresql else None
        return run(arguments, found(folder / "founded.db"), server)


if __name__ == "__main__":
    sys.exit(main())
