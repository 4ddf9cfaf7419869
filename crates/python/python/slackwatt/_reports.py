"""The report of a result, as a page, as a chart and in a notebook."""

from __future__ import annotations

_FRAME_HEIGHT = 760
"""In pixels: enough for the figures and the main chart."""


class HasReport:
    """A result that has charts."""

    def _form(self, form: str) -> str | None:
        raise NotImplementedError

    def _chart(self, form: str) -> str:
        text = self._form(form)
        if text is None:
            raise ValueError("a report shows one input at one slack")
        return text

    def to_html(self) -> str:
        """The page that `report` writes, which needs no network."""
        return self._chart("html")

    def to_svg(self) -> str:
        """The main chart of that page."""
        return self._chart("svg")

    def _repr_html_(self) -> str | None:
        page = self._form("html")
        if page is None:
            return None
        # In a frame of its own, the page's styles and script leave the notebook alone.
        quoted = page.replace("&", "&amp;").replace('"', "&quot;")
        style = f"width: 100%; height: {_FRAME_HEIGHT}px; border: 0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{quoted}"></iframe>'
