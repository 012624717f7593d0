"""Try the installer under Wine: install, bill the worked month, open the window, upgrade, and uninstall.

It needs Debian's wine, wine64, nsis, xvfb, xauth, xdotool, imagemagick and binutils-mingw-w64-x86-64,
and micromamba.
When all goes well it records the state of the packaging in tried.txt, which --is-changed reads.
"""

import argparse
import csv
import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from build_windows import HERE, ROOT, SQLITE_VERSION, build, install_for_windows

MONTH = ROOT / "tests" / "cases" / "month"
TRIED = HERE / "tried.txt"
UNINSTALL_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\clerkapp"
TEST_TOOLS = ("pytest", "hypothesis", "xlwt", "pdfplumber", "zxing-cpp", "colorama", "psutil")


def state_of_packaging() -> str:
    files = [ROOT / "pyproject.toml", *sorted(path for path in HERE.iterdir() if path.is_file() and path != TRIED)]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def must(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"Failed: {what}")
    print(f"Under Wine: {what}", flush=True)


def start_wine() -> None:
    """And keep it up. Otherwise its services would start with each command, and hold that command's pipes open."""
    for command in (["wineserver", "-p"], ["wine", "winecfg", "-v", "win10"]):
        subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True, timeout=300)


def add_missing_library(prefix: Path) -> None:
    """Qt's PDF viewer takes random bytes from a library that Windows 10 has and Wine 8 lacks."""
    (exports := prefix / "exports.def").write_text(
        "LIBRARY bcryptprimitives\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"
    )
    library = prefix / "drive_c" / "windows" / "system32" / "bcryptprimitives.dll"
    subprocess.run(["x86_64-w64-mingw32-ld", "--shared", "--entry", "0", "-o", library, exports], check=True)


def wine(*words: str | Path, code: int = 0) -> str:
    done = subprocess.run(["wine", *words], input=b"", capture_output=True, timeout=900, check=False)
    if done.returncode != code:
        sys.exit(f"{words} ended with {done.returncode}:\n{(done.stdout + done.stderr).decode(errors='replace')}")
    return done.stdout.decode(errors="replace")


def on_windows(path: Path) -> str:
    return f"Z:{path}".replace("/", "\\")


def uninstall_quietly(code: int = 0) -> None:
    """By the very command that Windows is given for it."""
    listed = wine("reg", "query", UNINSTALL_KEY, "/v", "QuietUninstallString")
    (script := Path(os.environ["WINEPREFIX"]) / "quietly.bat").write_text(listed.partition("REG_SZ")[2].strip())
    wine("cmd", "/c", on_windows(script), code=code)


def bill_the_month(program: Path, books: Path) -> None:
    def clerkapp(*words: str, code: int = 0) -> str:
        return wine(program / "clerkapp.exe", "--db", on_windows(books), *words, code=code)

    clerkapp("init", "--name", "Café Electric")
    for kind in ("accounts", "riders", "reads"):
        clerkapp("import", kind, on_windows(MONTH / f"{kind}.csv"))
    clerkapp("bill", "--date", "2026-02-03", "--due", "2026-02-23", code=3)
    clerkapp("import", "payments", on_windows(MONTH / "payments.csv"))
    clerkapp("late-fees", "--date", "2026-02-26")
    expected = list(csv.DictReader(io.StringIO((MONTH / "expected.csv").read_text(encoding="utf-8"))))
    bills, balances = (json.loads(clerkapp("export", what, "--format", "json")) for what in ("bills", "balances"))
    lines = {bill["account"]: "; ".join(f"{line['kind']} {line['amount']}" for line in bill["lines"]) for bill in bills}
    must(lines == {row["account"]: row["lines"] for row in expected if row["total"]}, "each line of the month is right")
    must([row["balance"] for row in balances] == [row["balance"] for row in expected], "each balance is right")
    must(any("Nguyễn" in row["name"] for row in balances), "names keep their accents")
    clerkapp("statements", "--date", "2026-02-03", "--out", on_windows(pdf := books.with_suffix(".pdf")))
    must(pdf.read_bytes().count(b"/Type /Page\n") == 18, "18 statements are made")


def open_the_window(program: Path, books: Path, installer: Path, picture: Path) -> None:
    with subprocess.Popen(
        ["wine", program / "runtime" / "pythonw.exe", "-m", "clerkapp", "--db", on_windows(books)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as window:
        try:
            search, deadline = ["xdotool", "search", "--name", "Electric .*coop.db"], time.monotonic() + 120
            while subprocess.run(search, capture_output=True, check=False).returncode:
                if window.poll() is not None or time.monotonic() > deadline:
                    sys.exit("Failed: the window did not open")
                time.sleep(1)
            to_the_statements = "sleep 8 mousemove 900 60 click 1 key ctrl+4 sleep 5 key alt+n sleep 6"
            subprocess.run(["xdotool", *to_the_statements.split()], check=True)
            subprocess.run(["import", "-window", "root", picture], check=True)
            must(
                window.poll() is None and not list(program.parent.parent.glob("clerkapp/errors.log")),
                f"the window opens: see {picture}",
            )
            wine(installer, "/S", code=2)
            must((program / "runtime" / "python312.dll").exists(), "an upgrade is refused while it runs")
            uninstall_quietly(code=2)
            must((program / "clerkapp.exe").exists(), "so is a silent uninstall, and its caller is told")
        finally:
            if window.poll() is None:
                wine("taskkill", "/f", "/im", "pythonw.exe")


def run_the_tests(program: Path, scratch: Path) -> None:
    install_for_windows(tools := scratch / "tools", *TEST_TOOLS)
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", tools, "carta-ach"], check=True
    )
    # An embedded Python ignores PYTHONPATH.
    (program / "runtime" / "Lib" / "site-packages" / "tests.pth").write_text(
        f"{on_windows(tools)}\n{on_windows(ROOT)}\n"
    )
    folders = [on_windows(ROOT / "tests" / name) for name in ("rules", "store", "formats")]
    print(
        wine(program / "runtime" / "python.exe", "-m", "pytest", "-q", "--tb=short", "-p", "no:cacheprovider", *folders)
    )


def try_it(installer: Path, out: Path, scratch: Path, with_tests: bool) -> None:
    quiet = {"WINEDEBUG": "-all", "WINEDLLOVERRIDES": "winedbg.exe=d;mscoree=d;mshtml=d"}
    os.environ.update(quiet, WINEPREFIX=str(scratch / "wine"), LC_ALL="C.UTF-8")
    (scratch / "wine").mkdir()
    start_wine()
    add_missing_library(scratch / "wine")
    traced = subprocess.run(
        ["wine", installer, "/S"], env=os.environ | {"WINEDEBUG": "-all,fixme+shell"}, capture_output=True, check=True
    )
    # Wine 8 takes a shortcut's properties but does not save them, so only the calls can be seen.
    must(
        all(f"propertystore_{call}".encode() in traced.stderr for call in ("SetValue", "Commit")),
        "the shortcut is given an ID",
    )
    user = next(path for path in (scratch / "wine" / "drive_c" / "users").iterdir() if path.name != "Public")
    program, books = user / "AppData" / "Local" / "Programs" / "clerkapp", scratch / "Café & Co" / "coop.db"
    must(
        (program / "clerkapp.exe").exists() and list(user.rglob("clerkapp.lnk")), "it installs, with a Start-menu entry"
    )
    asked = wine(program / "runtime" / "python.exe", "-c", "import sqlite3; print(sqlite3.sqlite_version)")
    must(asked.strip() == SQLITE_VERSION, f"its SQLite is {SQLITE_VERSION}")
    books.parent.mkdir()
    bill_the_month(program, books)
    open_the_window(program, books, installer, out / "window.png")
    (stale := program / "runtime" / "from an older version.py").touch()
    wine(installer, "/S")
    must(
        not stale.exists() and "sound" in wine(program / "clerkapp.exe", "--db", on_windows(books), "check"),
        "it upgrades",
    )
    if with_tests:
        run_the_tests(program, scratch)
    data = {
        path: path.read_bytes()
        for folder in (books.parent, user / "AppData" / "Local" / "clerkapp")
        for path in folder.rglob("*")
        if path.is_file()
    }
    uninstall_quietly()
    must(not (program / "runtime").exists(), "a silent uninstall has finished when it returns")
    deadline = time.monotonic() + 30  # a copy of the uninstaller then deletes the uninstaller
    while program.exists() and time.monotonic() < deadline:
        time.sleep(1)
    must(not program.exists() and not list(user.rglob("clerkapp.lnk")), "it uninstalls")
    must(all(path.read_bytes() == was for path, was in data.items()), "the data is untouched")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--out", type=Path, default=ROOT / "build", metavar="DIR", help="for the installer and a screenshot"
    )
    parser.add_argument("--installer", type=Path, help="one already built with --for-wine")
    parser.add_argument("--tests", action="store_true", help="run the rules, store and formats tests too")
    parser.add_argument("--is-changed", action="store_true", help="only say, by exit 0, that it needs trying")
    arguments = parser.parse_args()
    if arguments.is_changed:
        sys.exit(TRIED.exists() and TRIED.read_text().strip() == state_of_packaging())
    if not os.environ.get("DISPLAY"):
        sys.exit(subprocess.call(["xvfb-run", "-a", "-s", "-screen 0 1366x768x24", sys.executable, *sys.argv]))
    arguments.out.mkdir(parents=True, exist_ok=True)
    installer = arguments.installer or build(arguments.out, None, for_wine=True)
    scratch = Path(tempfile.mkdtemp())
    try:
        try_it(installer, arguments.out.resolve(), scratch, arguments.tests)
    finally:
        subprocess.run(["wineserver", "-k"], check=False)
        shutil.rmtree(scratch, ignore_errors=True)
    if not arguments.installer:
        TRIED.write_text(state_of_packaging() + "\n")


if __name__ == "__main__":
    main()
