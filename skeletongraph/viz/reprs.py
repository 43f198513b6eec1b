"""How results print."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._text import printable
from .._utils import Array, plural
from ..core.cluster_columns import cluster_names
from ..core.columns import label_codes
from ..core.meanings import CLUSTER, Role
from ..core.queries import has_telling_features
from ..core.skeleton import Skeleton
from ..operations.description.features import cluster_profiles
from ..operations.groups.contrast import Findings
from ..operations.groups.design import spelled
from ..operations.segmentation.account import account
from ..operations.segmentation.clusters import Clusters
from ..operations.segmentation.default.steps import default_cut
from ..operations.shape.paths import components
from .style import FINDING, category_colour

MAX_TEXT = 200  # characters in a cell
MAX_CLUSTERS = 30  # lines of a contrast's table
MAX_FEATURES = 10
TABLE_STYLE: dict[str, Any] = {
    "index": False,
    "float_format": lambda value: f"{value:,.0f}" if abs(value) >= 10 else f"{value:.2g}",
    "na_rep": "",
}


def headline(graph: Skeleton) -> str:
    nodes = graph.node_columns
    knots = plural(graph.n_knots, "knot")
    edges = plural(graph.n_edges, "edge")
    parts = plural(components(graph).max() + 1, "component")
    isolates = plural((nodes["degree"] == 0).sum(), "isolate")
    rows = plural(nodes["n_points"].sum(), "row")
    columns = plural(graph.n_features, "column")
    return f"{knots}, {edges}, {parts}, {isolates}, for {rows} x {columns}"


def graph_text(graph: Skeleton) -> str:
    carried = ""
    if CLUSTER in graph.node_columns:
        carried = f"\n  {_carried_clusters(graph)} Get them with .segmentation"
    return (
        f"<SkeletonGraph: {headline(graph)}\n"
        f"  nodes: {', '.join(graph.nodes)}\n"
        f"  edges: {', '.join(graph.edge_columns)}{carried}>"
    )


def graph_html(graph: Skeleton) -> str:
    body = _folded_table("nodes", graph.nodes) + _folded_table("edges", graph.edges)
    if CLUSTER in graph.node_columns:
        body += f"<p>{_carried_clusters(graph)} Get them with <code>.segmentation</code>.</p>"
    return _card("SkeletonGraph", headline(graph), body)


def segmentation_html(segmentation: Clusters, summary: pd.DataFrame) -> str:
    graph = segmentation.graph
    table = summary.drop(columns="leak", errors="ignore")  # link_leak says the same, and better
    if has_telling_features(graph):
        phrases = pd.Series(
            cluster_profiles(segmentation, None).phrases(), segmentation.cluster_ids
        )
        table["top features"] = phrases.reindex(table.index, fill_value="")
    clusters = {cluster: _with_dot(cluster) for cluster in table.index}
    body = _table(table.reset_index(), most=20, clusters=clusters, index=False)
    lead = f"{plural(segmentation.n_clusters, 'cluster')} on {headline(graph)}"
    body += f"<p>{html.escape(printable(account(graph)))}</p>"
    if segmentation.other_counts:
        body += f"<p>{other_counts_text(segmentation)} See <code>graph.candidates()</code>.</p>"
    is_edited = graph.meanings.role_of(CLUSTER) is Role.EDITED_CLUSTERS
    nested = [] if is_edited else default_cut(graph).levels()
    if len(nested) > 1:
        body += f"<p>{levels_text(nested)} See <code>graph.levels()</code>.</p>"
    return _card(type(segmentation).__name__, lead, body)


def contrast_text(findings: Findings) -> str:
    design = findings.design
    groups = ", ".join(spelled(sides.name) for sides in design.sides)
    if design.samples is None:
        n_rows = plural((design.units >= 0).sum(), "row")
        units = f"Each of the {n_rows} is taken for an independent unit. If they come from a few"
        units += " patients or sites, name those as samples."
    else:
        units = f"The units are {plural(design.n_units, 'sample')}."
    if design.blocks.names != [None]:
        units += f" They are compared within {plural(len(design.blocks.names), 'block')}."
    nodes = findings.graph.node_columns
    q_values = [nodes[name] for name in findings.graph.meanings.with_role(Role.Q_VALUE)]
    n_found = (np.array(q_values) <= FINDING).any(axis=0).sum()
    n_more = len(findings.clusters) - MAX_CLUSTERS
    more = f"\nand {n_more} more with higher p-values" if n_more > 0 else ""
    lines = [
        f"<Contrast: {groups} against {design.reference_name}",
        units,
        _strongest(findings.clusters).sort_index().to_string(**TABLE_STYLE) + more,
        f"{n_found} of {plural(findings.graph.n_knots, 'knot')} differ at q <= {FINDING}.",
    ]
    if findings.features is not None:
        found = findings.features[findings.features["q_value"] <= FINDING]
        lines.append(f"{len(found)} of {len(findings.features)} medians of features differ.")
        if len(found):
            lines.append(_strongest(found, MAX_FEATURES).to_string(**TABLE_STYLE))
    return printable("\n".join(lines)) + ">"


def _strongest(table: pd.DataFrame, most: int = MAX_CLUSTERS) -> pd.DataFrame:
    return table.sort_values("p_value").head(most).drop(columns="p_value").dropna(axis=1, how="all")


def other_counts_text(segmentation: Clusters) -> str:
    counts = _series(segmentation.other_counts, "or")
    return f"These clusters may nest: {counts} clusters also fit well."


def levels_text(levels: Sequence[Array]) -> str:
    counts = [labels.max() + 1 for labels in levels]
    return f"From coarse to fine, the levels have {_series(counts, 'and')} clusters."


def _carried_clusters(graph: Skeleton) -> str:
    count = label_codes(graph.node_columns[CLUSTER]).max() + 1
    names = ", with names" if cluster_names(graph) else ""
    return f"It carries {plural(count, 'cluster')}{names}."


def _series(counts: Sequence[int], word: str) -> str:
    """Spell counts as in "2, 3 or 5", with `word` before the last."""
    *first, last = map(str, counts)
    return f"{', '.join(first)} {word} {last}" if first else last


def _with_dot(cluster: int) -> str:
    """Name a cluster, after a dot in its colour."""
    name = "noise" if cluster < 0 else cluster
    return f'<span style="color:{category_colour(cluster)}">&#9679;</span> {name}'


def _folded_table(name: str, table: pd.DataFrame) -> str:
    columns = _text(", ".join(table))
    return f"<details><summary>{name}: {columns}</summary>{_table(table, most=6)}</details>"


def _card(kind: str, lead: str, body: str) -> str:
    return f"<div><p><strong>{kind}</strong>: {lead}</p>{body}</div>"


def _table(
    table: pd.DataFrame, most: int, clusters: dict[int, str] | None = None, index: bool = True
) -> str:
    """Show the first `most` rows. `clusters` gives the HTML to show for each cluster."""

    def cell(value: Any) -> str:
        return f"{value:.3g}" if isinstance(value, float) else _text(str(value)[:MAX_TEXT])

    cells = table.head(most).map(cell).rename(columns=_text)
    if clusters:
        cells["cluster"] = table["cluster"].map(clusters)
    with pd.option_context("display.max_colwidth", None):
        markup = cells.to_html(escape=False, border=0, index=index)
    if len(table) > most:
        markup += f"<p>and {len(table) - most:,} more</p>"
    return markup


def _text(text: str) -> str:
    # A dollar sign would start a formula in a notebook.
    return html.escape(printable(text)).replace("$", "<span>$</span>")
