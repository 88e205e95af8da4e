"""Choosing the quantities that the project's tables and saved plots show."""

from PySide6.QtWidgets import QWidget

from tracker.gui.common.tick_menu import TickMenu
from tracker.gui.video.state.session import Session
from tracker.measurement.quantities import CHOICES, chosen_quantities
from tracker.measurement.series import OUTLINE
from tracker.project.project import Project


def offered_quantities(project: Project) -> dict[str, str]:
    """Titles by key. Those of an outline wait until there is one."""
    is_outlined = project.outlines or any(target.outlines for target in project.targets)
    left_out = () if is_outlined else OUTLINE.keys() - chosen_quantities(project)
    return {key: each.title(project) for key, each in CHOICES.items() if key not in left_out}


def quantity_menu(session: Session, parent: QWidget) -> TickMenu:
    """Each tick is an edit."""
    return TickMenu(
        "&Quantities in the table, workbook and plots",
        parent,
        lambda: (offered_quantities(session.project), chosen_quantities(session.project)),
        lambda keys: session.calibrate("Choose the quantities", quantities=keys),
    )
