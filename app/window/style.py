"""Dresses Qt's widgets in a theme."""

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from app.render.theme import Theme

_SHEET = """
QLabel[role="heading"], QLabel[role="warning"] {{ font-weight: bold; }}
QLabel[role="title"] {{ font-size: 17px; font-weight: bold; }}
QLabel[role="muted"] {{ color: {muted}; }}
QLabel[role="error"] {{ color: {error}; }}
QLabel[role="warning"] {{ color: {event}; }}
#page, QScrollArea, QTreeWidget, QTextBrowser {{ background: {panel}; }}
#banner {{ background: {panel}; border: 1px solid {border}; border-radius: 8px; }}
QMenuBar {{ background: {window}; border-bottom: 1px solid {border}; }}
QMenuBar::item {{ padding: 6px 7px; background: none; }}
QMenuBar::item:selected {{ background: {border}; }}
QToolBar {{ background: {window}; border: none; padding: 0; spacing: 1px; }}
QToolBar > QToolButton::menu-indicator {{ image: none; }}
QToolBar::separator {{ background: {border}; width: 1px; margin: 5px 4px; }}
QToolButton {{ border: 1px solid transparent; border-radius: 5px; padding: 3px 5px; }}
QToolBar > QToolButton {{ padding: 1px 2px; }}
QToolBar > QToolBarExtension {{ padding: 0; background: {obstacle}; }}
QToolButton:hover {{ background: {border}; }}
QToolButton:checked {{ background: {panel}; border-color: {accent}; }}
QToolButton:checked:disabled {{ background: none; border-color: {border}; }}
QToolButton:focus {{ border-color: {muted}; }}
#pages QToolButton {{ padding: 0 5px; }}
#levels {{ border-bottom: 1px solid {border}; }}
#levels QToolButton::menu-indicator {{ image: none; }}
#play {{ background: {accent}; color: {panel}; font-weight: bold; padding-left: 8px; }}
#tools > QToolButton, #tool QToolButton {{ font-size: 11px; padding: 3px 0 2px 0; }}
#tool {{ border-bottom: 1px solid {border}; }}
QListWidget {{ outline: none; background: {panel}; }}
QListWidget::item {{ padding: 3px; }}
QListWidget::item:hover, QListWidget::item:selected {{ background: {border}; color: {text}; }}
#topics::item {{ padding: 6px; }}
#card {{ border: 1px solid {border}; padding: 6px; font-weight: bold; }}
#card:hover, #card:focus {{ border-color: {accent}; background: {window}; }}
QCheckBox::indicator:unchecked {{ border: 1px solid {obstacle}; border-radius: 2px; width: 12px; height: 12px; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QSplitter::handle {{ background: {border}; }}
QTabWidget::pane {{ border: none; border-top: 1px solid {border}; }}
QTabBar::tab {{ color: {muted}; padding: 7px 7px; border-bottom: 2px solid transparent; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTreeWidget {{ outline: none; selection-background-color: {border}; }}
QTreeWidget::item {{ padding: 2px 4px 2px 0; }}
QTreeWidget::item:selected {{ background: {border}; color: {text}; }}
QStatusBar {{ border-top: 1px solid {border}; }}
QStatusBar::item {{ border: none; }}
QStatusBar QLabel {{ padding: 0 8px; }}
QProgressBar {{ background: {border}; border: none; border-radius: 3px; }}
QProgressBar::chunk {{ background: {accent}; border-radius: 3px; }}
QSlider {{ min-height: 16px; }}
QSlider::groove:horizontal {{ background: {border}; height: 4px; border-radius: 2px; }}
QSlider::sub-page:horizontal {{ background: {accent}; border-radius: 2px; }}
QSlider::handle:horizontal {{ background: {accent}; width: 14px; margin: -5px 0; border-radius: 7px; }}
QSlider::handle:horizontal:focus {{ background: {text}; }}
QSlider::sub-page:horizontal:disabled, QSlider::handle:horizontal:disabled {{ background: {border}; }}
QScrollBar:vertical {{ background: {panel}; width: 10px; }}
QScrollBar::handle:vertical {{ background: {obstacle}; border-radius: 3px; margin: 2px; min-height: 30px; }}
QScrollBar::add-line, QScrollBar::sub-line {{ height: 0; width: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
#presenting, #presenting QWidget {{ font-size: 20px; }}
#presenting QLabel[role="heading"] {{ font-size: 30px; }}
#presenting QLabel[role="muted"] {{ font-size: 15px; }}
QToolTip {{ background: {panel}; color: {text}; border: 1px solid {border}; padding: 4px; }}
"""


def apply_theme(theme: Theme) -> None:
    role, palette = QPalette.ColorRole, QPalette(QColor(theme.window), QColor(theme.window))
    colours = {
        theme.panel: (role.Base, role.HighlightedText, role.ToolTipBase),
        theme.text: (role.Text, role.WindowText, role.ButtonText, role.ToolTipText),
        theme.accent: (role.Highlight, role.Link, role.Accent),
        theme.muted: (role.PlaceholderText,),
    }
    for colour, roles in colours.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.obstacle))
    application = QApplication.instance()
    if isinstance(application, QApplication) and application.styleSheet() != (sheet := _SHEET.format(**vars(theme))):
        application.setStyleSheet("")  # widgets with a style sheet would otherwise keep the old palette
        application.setPalette(palette)
        application.setStyleSheet(sheet)
