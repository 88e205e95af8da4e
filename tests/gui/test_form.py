from PySide6.QtCore import Qt

from tracker.gui.common.form import SettingsForm
from tracker.tracking.settings import ClassicSettings


def test_a_number_that_reads_two_ways_is_refused_and_a_decimal_comma_is_not(qtbot):
    form = SettingsForm(ClassicSettings, ["sharpness"])
    qtbot.addWidget(form)
    heard = []
    form.refused.connect(heard.append)
    form.edited.connect(lambda key, value: heard.append(value))
    field = form.editors["sharpness"]
    for text in ("1,000", "16,5"):
        field.selectAll()
        qtbot.keyClicks(field, text)
        qtbot.keyClick(field, Qt.Key.Key_Return)
    assert heard == ["1,000 reads two ways; write it as 1000 or as 1.0000.", 16.5]
