"""A Graphviz graph that renders without a system `dot`."""

import os
import re
from pathlib import Path
from typing import Any

import graphviz

from ..atomic import write_bytes
from ..errors import InputError, MvlkitError, quoted
from ..palette import INK, LINE

_FONT = {"fontname": "Helvetica", "fontcolor": INK}
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


class Drawing(graphviz.Digraph):  # type: ignore[misc]
    """A `graphviz.Digraph` that shows itself, and is piped or written, through pygraphviz.

    Restyle it as any other. `render` and `view` are Graphviz's own, and need its programs.
    """

    def pipe(self, format: str | None = None, *_: Any, encoding: str | None = None, **options: Any) -> Any:
        """Return the picture as bytes, or as text if `encoding` is given."""
        try:
            import pygraphviz
        except ImportError:
            raise MvlkitError("pictures need pygraphviz 2, which comes with mvlkit's 'lab' extra") from None
        try:
            graph = pygraphviz.AGraph(string=self.source)
            data = graph.draw(format=format or self.format, prog=options.get("engine") or self.engine)
        except (ValueError, OSError) as error:
            raise InputError(
                f"Graphviz cannot draw this as {quoted(format or self.format)}: {error}"
            ) from None
        return data.decode(encoding) if encoding else data

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the picture in the format that the file's ending names, such as .svg, .png or .pdf."""
        write_bytes(Path(path), self.pipe(Path(path).suffix[1:].lower() or "svg"))

    def _repr_svg_(self) -> str:
        svg: str = self.pipe("svg", encoding="utf-8")
        return svg[svg.index("<svg") :]


def new_drawing(**graph: str) -> Drawing:
    """Return an empty graph in the package's style."""
    return Drawing(
        graph_attr={"bgcolor": "white", "pad": "0.15", **graph},
        node_attr={"style": "filled", "color": LINE, "fontsize": "12", **_FONT},
        edge_attr={"color": LINE, "fontsize": "10", "arrowsize": "0.6", **_FONT},
        format="svg",
    )


def label(*lines: object) -> str:
    """Return lines of any text as a label that Graphviz shows as it is."""
    text = _UNPRINTABLE.sub(" ", "\n".join(str(line)[:200] for line in lines))
    return str(text).replace("&", "&amp;").replace("\\", "\\\\").replace("<", "&lt;").replace("\n", "\\n")
