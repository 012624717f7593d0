"""Build the Windows installer, on Windows or Linux. It needs NSIS, and Python with pip."""

import argparse
import hashlib
import io
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
import tomllib
import urllib.request
import zipfile
from contextlib import suppress
from importlib.metadata import distributions
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
LARGEST_BYTES = 80_000_000

PYTHON_URL = "https://www.python.org/ftp/python/3.12.9/python-3.12.9-embed-amd64.zip"
PYTHON_SHA256 = "615861fb801e8b04c847598db4e1e46e4b046295017caa37cb5486dde72b5865"
# conda-forge's Python and the libraries that it loads. For tests only, where python.org is out of reach.
TEST_PYTHON = ("python=3.12.14", "bzip2", "libexpat", "libffi=3.7", "liblzma", "libzlib", "openssl=3", "vc14_runtime")
# Python's own SQLite is older than 3.51.3, so two connections that write and checkpoint at once can harm a file.
SQLITE_VERSION = "3.53.4"
SQLITE_URL = "https://www.sqlite.org/2026/sqlite-dll-win-x64-3530400.zip"
SQLITE_SHA3 = "deddee963c810d1eeac3ce5e15c7c41da21a1c54d7a39cf54fbf577d2f50de3a"
# conda-forge's build of the same version, for where sqlite.org is out of reach.
CONDA_SQLITE_SHA256 = "9519340d2ede13b05cd889605e3a46cc6bde702f266061266e22c18a0951a04e"
LAUNCHER = "distlib==0.3.9"

QT_MODULES = ("Core", "Gui", "Widgets", "Network", "PrintSupport", "Svg", "Pdf", "PdfWidgets")
QT_KEPT = (
    *(
        "__init__.py",
        "_config.py",
        "_git_pyside_version.py",
        "pyside6.abi3.dll",
        "msvcp*.dll",
        "vc*.dll",
        "concrt*.dll",
    ),
    *(name for module in QT_MODULES for name in (f"Qt{module}.pyd", f"Qt6{module}.dll")),
    *("support/**/*.py", "plugins/platforms/qwindows.dll", "plugins/platforms/qoffscreen.dll", "plugins/styles/*.dll"),
)
UNUSED = (
    "bin",
    "pypdfium2_cli",
    "PIL/_avif*",
    "holidays/locale/*",
    "font_source_sans_pro/files/*.otf",
    "**/*.pyi",
    "**/*.lib",
)
QT_NOTICE = """Qt and PySide6 are used under the GNU Lesser General Public License, version 3, whose text is below.
They are unmodified, and you may replace them in runtime/Lib/site-packages. Their source is at https://download.qt.io,
and the notices of the libraries inside Qt, such as PDFium, are at https://doc.qt.io/qt-6/licenses-used-in-qt.html.
The GNU General Public License, to which that license refers, is at https://www.gnu.org/licenses/gpl-3.0.txt."""


def pip(*words: str | Path) -> None:
    subprocess.run(
        [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *map(str, words)], check=True
    )


def install_for_windows(target: Path, *words: str | Path) -> None:
    where = ("--platform", "win_amd64", "--python-version", "3.12", "--only-binary", ":all:")
    pip("install", "--no-compile", "--target", target, *where, *words)


def download(address: str) -> bytes:
    with urllib.request.urlopen(address, timeout=60) as response:
        return bytes(response.read())


def checked(data: bytes, kind: str, expected: str, name: str) -> bytes:
    if hashlib.new(kind, data).hexdigest() != expected:
        sys.exit(f"{name} does not have the expected hash.")
    return data


def from_conda_forge(folder: Path, *packages: str) -> Path:
    if not (micromamba := shutil.which("micromamba")):
        sys.exit(f"micromamba is needed, to get {packages[0]} from conda-forge.")
    wanted = ("--platform", "win-64", "--no-deps", "--channel", "conda-forge", *packages)
    subprocess.run([micromamba, "create", "--quiet", "--yes", "--prefix", str(folder), *wanted], check=True)
    return folder


def python_zip(named: Path | None) -> bytes:
    if named:
        return named.read_bytes()
    try:
        return checked(download(PYTHON_URL), "sha256", PYTHON_SHA256, PYTHON_URL)
    except OSError as error:
        sys.exit(f"{PYTHON_URL} could not be fetched ({error}). Get it another way, and name it with --python.")


def sqlite_library(named: Path | None, for_wine: bool, scratch: Path) -> bytes:
    with suppress(OSError):
        if named or not for_wine:
            data = checked(named.read_bytes() if named else download(SQLITE_URL), "sha3_256", SQLITE_SHA3, SQLITE_URL)
            return zipfile.ZipFile(io.BytesIO(data)).read("sqlite3.dll")
    if named or not shutil.which("micromamba"):
        sys.exit(f"SQLite could not be had. Get {SQLITE_URL} and name it with --sqlite, or install micromamba.")
    folder = from_conda_forge(scratch / "sqlite", f"libsqlite={SQLITE_VERSION}=hf5d6505_1")
    data = (folder / "Library" / "bin" / "sqlite3.dll").read_bytes()
    return checked(data, "sha256", CONDA_SQLITE_SHA256, "conda-forge's SQLite")


def lay_out_python(runtime: Path, data: bytes, scratch: Path) -> None:
    zipfile.ZipFile(io.BytesIO(data)).extractall(scratch / "unzipped")
    library = next((scratch / "unzipped").rglob("python312.dll"), None)
    if library is None:
        sys.exit("The zip must be an embeddable CPython 3.12 for 64-bit Windows.")
    shutil.copytree(library.parent, runtime)
    (runtime / "python312._pth").write_text("python312.zip\n.\nLib/site-packages\nimport site\n")


def lay_out_test_python(runtime: Path, scratch: Path) -> None:
    """In the shape of an embeddable one: every library beside python.exe."""
    found = from_conda_forge(scratch / "python", *TEST_PYTHON)
    unused = ("site-packages", "__pycache__", "test", "idlelib", "tkinter", "turtledemo", "ensurepip", "lib2to3")
    shutil.copytree(found / "Lib", runtime / "Lib", ignore=shutil.ignore_patterns(*unused))
    for pattern in ("python*.exe", "*.dll", "DLLs/*.pyd", "Library/bin/*.dll"):
        for path in found.glob(pattern):
            if not path.name.startswith(("_test", "_tkinter", "_wmi")):  # _wmi aborts under Wine 8
                shutil.copy(path, runtime)
    shutil.copy(found / "LICENSE_PYTHON.txt", runtime / "LICENSE.txt")
    (runtime / "python312._pth").write_text("Lib\n.\nLib/site-packages\nimport site\n")


def remove(path: Path) -> None:
    shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)


def lay_out_packages(packages: Path, scratch: Path) -> None:
    pip("wheel", "--no-deps", "--wheel-dir", scratch / "wheel", ROOT)
    install_for_windows(packages, "--no-deps", "--requirement", HERE / "windows.txt", *(scratch / "wheel").iterdir())
    qt = packages / "PySide6"
    kept = {path for pattern in QT_KEPT for path in qt.glob(pattern)}
    for path in sorted(qt.rglob("*"), reverse=True):
        if path not in kept and not (path.is_dir() and any(path.iterdir())):
            remove(path)
    for path in [path for pattern in (*UNUSED, "*.dist-info/direct_url.json") for path in packages.glob(pattern)]:
        remove(path)


def licenses(runtime: Path) -> str:
    parts = [QT_NOTICE, f"Python\n\n{(runtime / 'LICENSE.txt').read_text(encoding='utf-8')}"]
    for one in sorted(distributions(path=[str(runtime / "Lib" / "site-packages")]), key=lambda one: one.name.lower()):
        files = [
            file
            for file in one.files or ()
            if any(word in file.name.upper() for word in ("LICEN", "COPYING", "NOTICE"))
        ]
        texts = [file.read_binary().decode(errors="replace") for file in files if Path(str(file.locate())).is_file()]
        stated = one.metadata.get_all("License-Expression") or one.metadata.get_all("License") or []
        parts.append("\n\n".join([f"{one.name} {one.version}", *stated, *texts]))
    return f"\n\n{'=' * 100}\n".join(parts)


def command_exe(scratch: Path) -> bytes:
    """As pip makes a script's: a launcher, the path of Python, and a zip to run."""
    pip("install", "--no-compile", "--no-deps", "--target", scratch / "launcher", LAUNCHER)
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr("__main__.py", "import sys\nfrom clerkapp.__main__ import main\nsys.exit(main())\n")
    launcher = (scratch / "launcher" / "distlib" / "t64.exe").read_bytes()
    return launcher + b"#!<launcher_dir>\\runtime\\python.exe\r\n" + script.getvalue()


def build(out: Path, named_python: Path | None, for_wine: bool, named_sqlite: Path | None = None) -> Path:
    makensis = shutil.which("makensis") or shutil.which(
        "makensis", path=os.path.expandvars(r"%ProgramFiles(x86)%\NSIS")
    )
    if makensis is None:
        sys.exit("NSIS is not installed, or makensis is not on the path. On Debian or Ubuntu: sudo apt install nsis")
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    installer = out.resolve() / f"clerkapp-{version}-setup{'-NOT-FOR-RELEASE' * for_wine}.exe"
    installer.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as name:
        scratch, tree = Path(name), Path(name) / "tree"
        if for_wine:
            lay_out_test_python(tree / "runtime", scratch)
        else:
            lay_out_python(tree / "runtime", python_zip(named_python), scratch)
        (tree / "runtime" / "sqlite3.dll").write_bytes(sqlite_library(named_sqlite, for_wine, scratch))
        lay_out_packages(tree / "runtime" / "Lib" / "site-packages", scratch)
        (tree / "clerkapp.exe").write_bytes(command_exe(scratch))
        launcher_license = next((scratch / "launcher").glob("*.dist-info/LICENSE*")).read_text(encoding="utf-8")
        text = f"{licenses(tree / 'runtime')}\n\nThe launcher in clerkapp.exe, from {LAUNCHER}\n\n{launcher_license}"
        (tree / "licenses.txt").write_text(text, encoding="utf-8")
        shutil.copy(ROOT / "resources" / "icons" / "clerkapp.ico", tree)
        defined = {
            "NAME": "clerkapp" + " (not for release)" * for_wine,
            "VERSION": version,
            "APP_ID": runpy.run_path(str(ROOT / "clerkapp" / "shipped.py"))["APP_ID"],
            # The official NSIS makes only 32-bit installers, and Wine is tried with its 64-bit half alone.
            "TARGET": "amd64-unicode" if for_wine else "x86-unicode",
            "TREE": tree,
            "OUT": installer,
        }
        subprocess.run(
            [makensis, "-V2", *(f"-D{key}={value}" for key, value in defined.items()), HERE / "clerkapp.nsi"],
            check=True,
        )
    if installer.stat().st_size > LARGEST_BYTES:
        sys.exit(f"{installer} is over {LARGEST_BYTES // 10**6} MB.")
    return installer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--python", type=Path, metavar="ZIP", help="an embeddable CPython 3.12 (default: python.org's)")
    parser.add_argument("--sqlite", type=Path, metavar="ZIP", help="sqlite.org's DLL, already downloaded")
    parser.add_argument("--for-wine", action="store_true", help="a 64-bit installer of conda-forge's Python, for tests")
    arguments = parser.parse_args()
    installer = build(arguments.out, arguments.python, arguments.for_wine, arguments.sqlite)
    print(f"{installer}: {installer.stat().st_size / 10**6:.1f} MB")


if __name__ == "__main__":
    main()
