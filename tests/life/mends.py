"""Showing that the simulated office bites: python -m tests.life.mends

Each mend is taken out of a copy of the program in turn, and the office must find that fault by itself.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]
MENDS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def hunt(name, steps, seed):
    """What the simulated office says of the program without this mend, or None if it finds nothing."""
    with tempfile.TemporaryDirectory() as folder:
        for part in ("clerkapp", "resources", "tests"):
            shutil.copytree(ROOT / part, Path(folder, part))
        for edit in MENDS[name]:
            source = Path(folder, edit["file"])
            source.write_text(source.read_text(encoding="utf-8").replace(edit["mend"], edit["fault"]), encoding="utf-8")
        command = [sys.executable, "-m", "tests.life", f"--steps={steps}", f"--seed={seed}", "--no-shrinking"]
        ran = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    said = [line for line in ran.stdout.splitlines() if line.startswith("Seed") or " steps and " in line]
    if not said:
        raise RuntimeError(ran.stderr)
    return f"after {said[-1].partition(' and ')[0]}. {said[0][:150]}" if ran.returncode else None


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.life.mends", description=__doc__)
    parser.add_argument("--steps", type=int, default=10_000, help="give up on a fault after this many")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("words", nargs="*", help="only the faults that have any of these in their names")
    arguments, found = parser.parse_args(), 0
    names = [name for name in MENDS if not arguments.words or any(word in name for word in arguments.words)]
    for name in names:
        said = hunt(name, arguments.steps, arguments.seed)
        found += said is not None
        print(f"{name}: {f'found {said}' if said else 'NOT FOUND'}", flush=True)
    print(f"It found {found} of {len(names)}.")
    return found < len(names)


if __name__ == "__main__":
    sys.exit(main())
