"""The pieces of HTML that the report is made of. All text is escaped."""

import base64
import io
from collections.abc import Mapping
from html import escape

from tracker.base.figures import drawing
from tracker.formats.charts import chart_size, draw_chart
from tracker.project.repeats.charts import Chart


def warning(text: str) -> str:
    return f'<p class="warning">{escape(text)}</p>'


def cells(tag: str, texts: list[str]) -> str:
    """A row of a table."""
    return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts) + "</tr>\n"


def picture(data: bytes, kind: str, description: str) -> str:
    encoded = base64.b64encode(data).decode()
    return f'<img alt="{escape(description)}" src="data:image/{kind};base64,{encoded}">'


def figure(data: bytes, kind: str, caption: str) -> str:
    return (
        f"<figure>{picture(data, kind, caption)}<figcaption>{escape(caption)}</figcaption></figure>"
    )


def charts(by_caption: Mapping[str, Chart]) -> str:
    """Two to a row."""
    figures = []
    for caption, chart in by_caption.items():
        png = io.BytesIO()
        with drawing(png, "png", chart_size(chart)) as sheet:
            draw_chart(sheet.add_subplot(), chart)
        figures.append(figure(png.getvalue(), "png", caption))
    return f'<div class="charts">{"".join(figures)}</div>'
