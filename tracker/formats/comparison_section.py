"""The report's section on the project's comparison."""

from html import escape

from tracker.formats import markup
from tracker.project.project import Project
from tracker.project.repeats.charts import VIEWS, times_of
from tracker.project.repeats.notes import method_of, warnings_of
from tracker.project.repeats.standings import Shown, Standings, setting_in_words

_TERMS = (
    "AUC is the area under the success plot. Each interval is a 95% interval over the seeds, and "
    "differences are paired by seed. Evals are evaluations of the likelihood in a frame."
)


def comparison_section(project: Project) -> str:
    """Empty if it has none."""
    comparison = project.comparison
    if comparison is None:
        return ""
    standings = Standings.of(comparison.entries)
    times_s = times_of(project, comparison)
    charts = {
        view.title: view.chart(standings, times_s)
        for view in VIEWS.values()
        if view.spans_the_sweep
    }
    for setting in standings.settings:
        ending = setting and f", with {setting_in_words(setting)}"
        for view in (view for view in VIEWS.values() if not view.spans_the_sweep):
            charts[view.title + ending] = view.chart(standings.at(setting), times_s)
    settings = "".join(
        f"<dt>{escape(entry.label)}</dt><dd>{escape(entry.settings_text)}</dd>"
        for entry in standings.entries
    )
    parts = [
        "<h2>Repeats</h2>",
        *map(markup.warning, warnings_of(project, comparison)),
        *(f"<p><b>{escape(verdict)}</b></p>" for verdict in standings.verdicts()),
        f"<p>{escape(method_of(project, comparison))} {_TERMS}</p>",
        _table("Means", standings.shown_means()),
        _table("Paired differences", standings.shown_gains()),
        markup.charts({caption: chart for caption, chart in charts.items() if chart.curves}),
        f"<details><summary>The settings of the repeats</summary><dl>{settings}</dl></details>",
    ]
    return "\n".join(parts)


def _table(title: str, shown: Shown) -> str:
    rows = [markup.cells("th", shown.header), *(markup.cells("td", row) for _, row in shown.rows)]
    return f"<h3>{title}</h3><table>{''.join(rows)}</table>" if shown.rows else ""
