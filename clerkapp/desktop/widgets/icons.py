"""The program's one family of icons: Lucide, under the ISC license. Each is drawn in the color that is asked for."""

import zipfile
from functools import cache
from importlib.resources import files

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

SIZE = 16
_SCALES = (1, 1.25, 1.5, 2, 3)


@cache
def _family() -> zipfile.ZipFile:
    return zipfile.ZipFile(str(files("lucide") / "lucide.zip"))


def picture(name: str, color: QColor, pixels: int) -> QPixmap:
    drawing = _family().read(f"{name}.svg").replace(b"currentColor", color.name().encode())
    made = QPixmap(pixels, pixels)
    made.fill(Qt.GlobalColor.transparent)
    with QPainter(made) as painter:
        QSvgRenderer(QByteArray(drawing)).render(painter)
    return made


@cache
def _icon(name: str, color: str) -> QIcon:
    made = QIcon()
    for scale in _SCALES:
        made.addPixmap(picture(name, QColor(color), round(SIZE * scale)))
    return made


def icon(name: str, color: QColor) -> QIcon:
    return _icon(name, color.name())
