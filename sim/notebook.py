"""How results show in a notebook."""

from __future__ import annotations

import html
from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    import pandas


class _Tabular(Protocol):
    @property
    def warnings(self) -> Sequence[str]: ...

    def to_frame(self) -> pandas.DataFrame: ...


class ShownAsTable:
    """A base for results: a notebook shows their `to_frame()`, and their warnings beneath it."""

    def _repr_html_(self: _Tabular) -> str:
        # Twelve digits, since pandas' own six would round a high availability to 1.
        table = self.to_frame().to_html(max_rows=60, border=0, na_rep="", float_format=lambda value: f"{value:.12g}")
        warnings = "".join(f"<p><strong>Warning:</strong> {html.escape(text)}</p>" for text in self.warnings)
        # The classes keep MathJax from reading a name between dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}{warnings}</div>'
