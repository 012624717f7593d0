"""Set clerkapp up on a machine that has only Python, then run the demo or the tests.

python packaging/start.py demo
python packaging/start.py test [pytest's arguments]
python packaging/start.py lint
"""

import ctypes
import hashlib
import os
import re
import subprocess
import sys
import venv
from datetime import date
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
TOOLS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = TOOLS / "python"
DEMO = ROOT / "demo"

# The Debian and Ubuntu packages whose names are not simply the library's and its version.
PACKAGES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libgobject-2.0.so.0": "libglib2.0-0",
    "libgssapi_krb5.so.2": "libgssapi-krb5-2",
    "libz.so.1": "zlib1g",
}
QT_LIBRARIES = (
    "libEGL.so.1",
    "libGL.so.1",
    "libglib-2.0.so.0",
    "libfontconfig.so.1",
    "libdbus-1.so.3",
    "libxkbcommon.so.0",
)
WINDOW_LIBRARIES = (
    *("libX11-xcb.so.1", "libxkbcommon-x11.so.0", "libxcb-cursor.so.0", "libxcb-icccm.so.4", "libxcb-image.so.0"),
    *("libxcb-keysyms.so.1", "libxcb-randr.so.0", "libxcb-render-util.so.0", "libxcb-shape.so.0", "libxcb-xkb.so.1"),
)


def run(*command: str | Path, allow: tuple[int, ...] = (0,)) -> None:
    code = subprocess.call([str(part) for part in command], cwd=ROOT)
    if code not in allow:
        sys.exit(code)


def install(extra: str = "") -> None:
    """Make the environment and fill it, unless it already holds what pyproject.toml asks for."""
    stamp = VENV / f"installed-{extra or 'app'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Setting up. The first time takes a few minutes.", file=sys.stderr)
    if not any(TOOLS.glob("pip*")):
        try:
            venv.create(VENV, with_pip=True)
        except (subprocess.CalledProcessError, SystemExit):
            sys.exit("Python cannot make a virtual environment. On Debian or Ubuntu: sudo apt install python3-venv")
    run(
        PYTHON,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "--editable",
        f".[{extra}]" if extra else ".",
    )
    stamp.write_text(wanted)


def package_for(library: str) -> str:
    name, _, version = library.lower().partition(".so.")
    return PACKAGES.get(library) or f"{name}{'-' if name[-1].isdigit() else ''}{version}"


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def require_qt(*, window: bool) -> None:
    imports = "import PySide6.QtWidgets, PySide6.QtPdfWidgets, PySide6.QtPrintSupport"
    trial = subprocess.run([str(PYTHON), "-c", imports], capture_output=True, text=True, check=False)
    missing = re.findall(r"(lib\S+\.so\.\d+): cannot open", trial.stderr)
    if sys.platform == "linux":
        wanted = (QT_LIBRARIES if missing else ()) + (WINDOW_LIBRARIES if window and os.environ.get("DISPLAY") else ())
        missing += [library for library in wanted if not loads(library)]
    if missing:
        packages = " ".join(sorted(set(map(package_for, missing))))
        sys.exit(f"Qt lacks system libraries. On Debian or Ubuntu:\n\n    sudo apt install {packages}\n")
    if trial.returncode:
        sys.exit(f"Qt did not load:\n{trial.stderr}")


def demo() -> None:
    install()
    DEMO.mkdir(exist_ok=True)
    has_display = sys.platform != "linux" or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    database = DEMO / ("demo.db" if has_display else "demo-month.db")
    clerkapp = (PYTHON, "-m", "clerkapp", "--db", database)
    if has_display:
        require_qt(window=True)
        if not database.exists():
            run(*clerkapp, "demo")
        run(*clerkapp)
        return
    print("There is no display, so the demo month runs here instead.", file=sys.stderr)
    database.unlink(missing_ok=True)
    today, some_held = date.today().isoformat(), 3
    run(*clerkapp, "demo")
    run(*clerkapp, "bill", "--date", today, allow=(0, some_held))
    run(*clerkapp, "check")
    run(*clerkapp, "statements", "--date", today, "--out", DEMO / "statements.pdf")


def test(*arguments: str) -> None:
    install("test")
    require_qt(window=False)
    is_whole_suite = set(arguments) <= {"--postgresql"}
    on_every_core = ("--numprocesses", "auto", "--dist", "worksteal") if is_whole_suite else ()
    run(PYTHON, "-m", "pytest", *on_every_core, *arguments)


def lint() -> None:
    install("lint")
    run(PYTHON, "-m", "ruff", "check")
    run(PYTHON, "-m", "ruff", "format", "--check")
    run(PYTHON, "-m", "mypy", "--strict")
    run(TOOLS / "lint-imports")


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script is what finds out)
        sys.exit("clerkapp needs Python 3.11 or later.")
    task, *arguments = sys.argv[1:] or [""]
    if task == "test":
        test(*arguments)
    elif task in ("demo", "lint") and not arguments:
        (demo if task == "demo" else lint)()
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main()
