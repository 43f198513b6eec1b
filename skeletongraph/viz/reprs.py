"""How results print."""

import html
from collections.abc import Sequence
from typing import Any

import pandas as pd

from .._text import printable
from .._utils import Array, plural
from ..core.skeleton import Skeleton
from ..description.features import has_telling_features, top_features
from ..segmentation.default.levels import Levels
from ..segmentation.result import Clustering
from ..shape.paths import components
from .style import category_colour

MAX_TEXT = 120  # characters in a cell


def headline(graph: Skeleton) -> str:
    nodes = graph.node_columns
    n_components = components(graph).max() + 1
    return (
        f"{plural(graph.n_knots, 'knot')}, {plural(graph.n_edges, 'edge')}, "
        f"{plural(n_components, 'component')}, {plural((nodes['degree'] == 0).sum(), 'isolate')}, "
        f"for {plural(nodes['n_points'].sum(), 'row')} x {plural(graph.n_features, 'column')}"
    )


def graph_text(graph: Skeleton) -> str:
    return (
        f"<SkeletonGraph: {headline(graph)}\n"
        f"  nodes: {', '.join(graph.nodes)}\n"
        f"  edges: {', '.join(graph.edge_columns)}>"
    )


def graph_html(graph: Skeleton) -> str:
    tables = {"nodes": graph.nodes, "edges": graph.edges}
    folded = (
        f"<details><summary>{name}: {_text(', '.join(table))}</summary>{_table(table, 6)}</details>"
        for name, table in tables.items()
    )
    return _card("SkeletonGraph", headline(graph), "".join(folded))


def segmentation_html(segmentation: Clustering) -> str:
    table = segmentation.summary()
    if has_telling_features(segmentation.graph):
        table["top features"] = top_features(segmentation).reindex(table.index, fill_value="")
    dots = {c: f'<span style="color:{category_colour(c)}">&#9679;</span>' for c in table.index}
    names = {c: f"{dot} {'noise' if c < 0 else c}" for c, dot in dots.items()}
    body = _table(table.reset_index(), 20, names, index=False)
    lead = f"{plural(segmentation.n_clusters, 'cluster')} on {headline(segmentation.graph)}"
    if segmentation.other_counts:
        body += f"<p>{other_counts_text(segmentation)} See <code>graph.candidates()</code>.</p>"
    graph = segmentation.graph
    nested = Levels(graph).nested()
    if len(nested) > 1:
        body += f"<p>{levels_text(nested)} See <code>graph.levels()</code>.</p>"
    return _card(type(segmentation).__name__, lead, body)


def other_counts_text(segmentation: Clustering) -> str:
    counts = _series(segmentation.other_counts, "or")
    return f"These clusters may nest: {counts} clusters also fit well."


def levels_text(levels: Sequence[Array]) -> str:
    counts = [labels.max() + 1 for labels in levels]
    return f"From coarse to fine, the levels have {_series(counts, 'and')} clusters."


def _series(counts: Sequence[int], word: str) -> str:
    *first, last = map(str, counts)
    return f"{', '.join(first)} {word} {last}" if first else last


def _card(kind: str, lead: str, body: str) -> str:
    return f"<div><p><strong>{kind}</strong>: {lead}</p>{body}</div>"


def _table(
    table: pd.DataFrame, most: int, clusters: dict[int, str] | None = None, index: bool = True
) -> str:
    def cell(value: Any) -> str:
        return f"{value:.3g}" if isinstance(value, float) else _text(str(value)[:MAX_TEXT])

    cells = table.head(most).map(cell).rename(columns=_text)
    if clusters:
        cells["cluster"] = table["cluster"].map(clusters)
    more = f"<p>and {len(table) - most:,} more</p>" * (len(table) > most)
    with pd.option_context("display.max_colwidth", None):
        return cells.to_html(escape=False, border=0, index=index) + more


def _text(text: str) -> str:
    # A dollar sign would start a formula in a notebook.
    return html.escape(printable(text)).replace("$", "<span>$</span>")
