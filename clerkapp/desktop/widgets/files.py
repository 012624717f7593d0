"""Choosing a file or a folder, or taking one that is dropped."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import (
    QFileDialog,
    QWidget,
)

from clerkapp.desktop.memory import Memory


def choose_file(
    parent: QWidget,
    title: str,
    kinds: Mapping[str, str],
    chosen: Callable[[Path], object],
    *,
    save_as: str = "",
    may_replace: bool = True,
) -> None:
    """`kinds` maps a kind of file to its endings, as in {"PDF": "pdf"}. With `save_as`, the file is one to write."""
    memory = Memory()
    filters = {
        f"{name} ({' '.join('*.' + e for e in endings.split())})": endings.split()[0] for name, endings in kinds.items()
    }
    dialog = QFileDialog(parent.window(), title, memory.recall("folder") or str(Path.home()))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setNameFilters([*filters] if save_as else [*filters, "All files (*)"])
    if save_as:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite, not may_replace)
        dialog.setDefaultSuffix(next(iter(filters.values())))
        dialog.filterSelected.connect(lambda selected: dialog.setDefaultSuffix(filters[selected]))
        dialog.selectFile("".join("-" if letter in '\\/:*?"<>|' else letter for letter in save_as))
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)

    def take() -> None:
        path = Path(dialog.selectedFiles()[0])
        memory.keep("folder", str(path.parent))
        chosen(path)

    dialog.accepted.connect(take)
    dialog.open()


def choose_folder(parent: QWidget, title: str, chosen: Callable[[Path], object]) -> None:
    dialog = QFileDialog(parent.window(), title, Memory().recall("folder") or str(Path.home()))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.accepted.connect(lambda: chosen(Path(dialog.selectedFiles()[0])))
    dialog.open()


def dropped_file(event: QDropEvent) -> Path | None:
    urls = event.mimeData().urls()
    return Path(urls[0].toLocalFile()) if len(urls) == 1 and urls[0].isLocalFile() else None
