"""Print from the installed program under Wine, into a real CUPS queue that holds the jobs.

xvfb-run python -m tests.benchmarks.wine_printing INSTALLER BOOKS DATE COUNT FIRST_JOB.ps
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.cups import running_spooler
from tests.postgresql import spare_port

sys.path.insert(0, str(Path(__file__).parents[2] / "packaging"))
from try_windows import add_missing_library, on_windows, start_wine, wine

installer, books, day, count, kept = sys.argv[1:]
os.environ |= {"CUPS_SERVER": f"127.0.0.1:{spare_port()}", "WINEDEBUG": "-all", "LC_ALL": "C.UTF-8"}
os.environ["WINEDLLOVERRIDES"] = "winedbg.exe=d;mscoree=d;mshtml=d"
with running_spooler("Office") as spooler, tempfile.TemporaryDirectory() as prefix:
    spooler.run("lpadmin", "-p", "Office", "-o", "job-hold-until-default=indefinite")
    os.environ["WINEPREFIX"] = prefix
    try:
        start_wine()
        add_missing_library(Path(prefix))
        wine(installer, "/S")
        python = next(Path(prefix).glob("drive_c/users/*/AppData/Local/Programs/clerkapp/runtime/python.exe"))
        script = Path(__file__).with_name("print_on_windows.py")
        said = wine(python, on_windows(script), on_windows(Path(books).absolute()), count, day)
        taken, why_stopped, pages, seconds = json.loads(said.splitlines()[-1])
        size = sum(job.stat().st_size for job in spooler.waiting())
        shutil.copy(spooler.waiting()[0], kept)
    finally:
        subprocess.run(["wineserver", "-k"], check=False)
        spooler.run("cancel", "-a")
print(f"{taken:,} statements: {pages / seconds:.0f} pages a second, {size / pages / 1000:.1f} KB a page. {why_stopped}")
