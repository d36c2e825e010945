"""Chooses one of a scene's settings."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox

from app.panels.widgets import spare_from_wheel, tooltip
from simcore.parameters import Parameter


class SettingBox(QComboBox):
    """A list of a scene's settings. Its data is the chosen setting's path, which is empty for `nothing`."""

    def __init__(self, settings: Mapping[str, Parameter], path: str, nothing: str) -> None:
        super().__init__()
        self.setAccessibleName("Setting")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(22)
        self.setStyleSheet("combobox-popup: 0;")
        self.setMaxVisibleItems(20)
        spare_from_wheel(self)
        self.addItem(nothing, "")
        for each, parameter in settings.items():
            self.addItem(parameter.label, each)
            self.setItemData(self.count() - 1, tooltip(f"{parameter.help} ({each})"), Qt.ItemDataRole.ToolTipRole)
        self.setCurrentIndex(max(self.findData(path), 0))
