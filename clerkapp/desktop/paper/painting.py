"""Drawing a page's marks on a printer, as text and lines."""

import sys
from collections.abc import Iterable
from functools import cache, lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QImage, QPainter, QPainterPath, QPen, QTransform

from clerkapp.desktop.paper.printer import Offset
from clerkapp.printing.marks import Mark, Picture, Shape, Text, Turn
from clerkapp.printing.pen import BOLD, REGULAR, font_file

# Qt's fonts come in whole sizes. All text is drawn at this one and scaled, so that no width is rounded.
_EM = 1000


@cache
def _font(bold: bool) -> QFont:
    path = font_file(BOLD if bold else REGULAR)
    if sys.platform == "win32":
        import ctypes

        # Qt prints through GDI, which must know the font too. Otherwise every letter is sent as an outline.
        ctypes.windll.gdi32.AddFontResourceExW(path, 0x10, None)  # for this process alone
    font = QFont(QFontDatabase.applicationFontFamilies(QFontDatabase.addApplicationFont(path)))
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    font.setPixelSize(_EM)
    font.setKerning(False)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setStyleStrategy(QFont.StyleStrategy.PreferNoShaping)
    return font


@cache
def _color(gray: int) -> QColor:
    return QColor(gray, gray, gray)


@lru_cache(maxsize=4)
def _image(picture: Picture) -> QImage:
    """The same one each time, so that Qt puts it in a job once where it can."""
    width, height = picture.pixels
    return QImage(picture.rgb, width, height, 3 * width, QImage.Format.Format_RGB888).copy()


def _draw_shape(painter: QPainter, shape: Shape) -> None:
    path = QPainterPath()
    for first, *rest in shape.strokes:
        path.moveTo(*first)
        for point in rest:
            path.lineTo(*point)
    if shape.fill is not None:
        painter.fillPath(path, _color(shape.fill))
    if shape.edge is not None:
        pen = QPen(_color(shape.edge), shape.weight, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.MiterJoin)
        if shape.dashes:
            pen.setDashPattern([length / shape.weight for length in shape.dashes])
        painter.strokePath(path, pen)


def draw_page(painter: QPainter, marks: Iterable[Mark], offset: Offset) -> None:
    device = painter.device()
    across, down = device.logicalDpiX() / 72, device.logicalDpiY() / 72
    left, top = offset.right * 72 * across, offset.down * 72 * down
    in_points, origin, style = QTransform(across, 0, 0, down, left, top), QPointF(), None
    for mark in marks:
        if isinstance(mark, Turn):
            in_points = QTransform(0, -1, 1, 0, 0, mark.width) * in_points
            continue
        if isinstance(mark, Text):
            if style != (mark.bold, mark.gray):
                style = (mark.bold, mark.gray)
                painter.setFont(_font(mark.bold))
                painter.setPen(_color(mark.gray))
            scale, (x, y) = mark.size / _EM, mark.at
            painter.setTransform(QTransform(scale, 0, 0, scale, x, y) * in_points)
            painter.drawText(origin, mark.text)
            continue
        painter.setTransform(in_points)
        if isinstance(mark, Shape):
            _draw_shape(painter, mark)
        else:
            painter.drawImage(QRectF(*mark.at, *mark.size), _image(mark))
