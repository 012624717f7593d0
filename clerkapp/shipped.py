"""Where the shipped files are: inside the package once installed, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_TOP = _PACKAGE if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent
RESOURCES, MANUAL = _TOP / "resources", _TOP / "docs"
# How Windows tells the program from any other that Python runs. The installer's shortcut carries it too.
APP_ID = "clerkapp"
