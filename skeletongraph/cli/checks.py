"""Mistakes in the options, found before any work."""

import re
from argparse import Namespace
from pathlib import Path

from .._files import writable
from .._utils import check_count, listing, near_first
from ..core.invariants import NODE_COLUMNS, RESULT_COLUMNS
from ..core.meanings import BRANCH, DENSITY, PSEUDOTIME
from ..inputs.spaces.lookup import find_column
from ..operations.anomalies.familiar import read_rate
from ..operations.segmentation.linkage import LINKAGES
from ..operations.segmentation.nesting import LEVEL_COLUMNS
from ..readers.single_cell import read_gene
from ..readers.table import Table, category_names, with_annotation
from .arguments import DEFAULT_METHOD, EDGE_READING, READING, SEGMENTING, SPACE
from .groups import TABLES
from .reading import samples_of

OUTPUTS = (".graphml", ".gexf", ".html", ".png", ".svg", ".npz")
_PLACING = ("knots", "weights", "min_witnesses", "min_cell_size")
# For each job, the options that do not apply to it.
UNUSED = {
    "graph": (*SPACE, "categorical", *_PLACING),
    "update": (*SEGMENTING, "n_clusters", "levels"),
    "relabel": (*SEGMENTING, "n_clusters", "levels"),
    "root": (*SEGMENTING, "n_clusters", "levels"),
    "compare": (
        "exclude_anomalies",
        "min_cluster_size",
        "threshold",
        "resolution",
        "levels",
        "spread",
        "groups",
        "sample_sheet",
    ),
    "network": (
        *SPACE,
        *_PLACING,
        *(name for name in READING if name not in EDGE_READING),
        "truth",
        "spread",
        "scores",
        "groups",
    ),
}


def check_paths(args: Namespace) -> None:
    """Refuse a bad destination before the work, not after it."""
    for path in args.output:
        suffix = Path(path).suffix.lower()
        if suffix not in OUTPUTS:
            raise ValueError(f"Cannot write {path}: --output must end in {', '.join(OUTPUTS)}.")
    inputs = (*args.inputs, args.sample_sheet, args.graph, args.compare, args.relabel)
    sources = [Path(path).expanduser() for path in inputs if path]
    if samples := samples_of(args.input, args):
        sources += samples.files
    paths = list(args.output)
    if args.labels:
        paths.append(args.labels)
    if args.tables and Path(args.tables).expanduser().exists():
        paths += [str(Path(args.tables, name)) for name in TABLES]
    elif args.tables:
        writable(args.tables)
    targets = set()
    for path in paths:
        target = writable(path)
        if target.exists() and any(
            source.exists() and target.samefile(source) for source in sources
        ):
            raise ValueError(f"Cannot write {path}: it is the input.")
        if target in targets:
            raise ValueError(f"Cannot write {path} twice.")
        targets.add(target)
    if args.labels and Path(args.labels).suffix.lower() in (*OUTPUTS, ".xlsx", ".parquet", ".npy"):
        raise ValueError(f"Cannot write {args.labels}: --labels writes text, as .csv or .tsv.")


def _is_given(args: Namespace, name: str) -> bool:
    value = getattr(args, name)
    return value is not None and value is not False  # but 0 is given


def check_options(args: Namespace) -> None:
    if args.n_clusters is not None:
        check_count("n_clusters", args.n_clusters)
        if args.threshold is not None or args.resolution is not None:
            raise ValueError("--clusters cannot go with --threshold or --resolution.")
    for job, unused in UNUSED.items():
        wrong = [name for name in unused if _is_given(args, name)]
        if getattr(args, job) and wrong:
            flag = "--" + wrong[0].replace("n_clusters", "clusters").replace("_", "-")
            raise ValueError(f"{flag} does not apply to --{job}.")
    for name in ("update", "reject", "relabel"):
        if not args.graph and _is_given(args, name):
            raise ValueError(f"--{name} needs --graph.")
    for name in ("samples", "blocks", "reference", "features", "tables"):
        if not args.groups and getattr(args, name) is not None:
            raise ValueError(f"--{name} needs --groups.")
    if args.groups and args.graph and not (args.update or args.relabel):
        raise ValueError("--groups tests the graph's own rows, so with --graph it needs --update.")
    if len(args.inputs) > 1 and (args.network or args.compare):
        raise ValueError("--network and --compare take one INPUT.")
    if args.reject is not None:
        read_rate(args.reject)
    if args.graph and not args.update and args.n_knots is not None:
        raise ValueError("--n-knots does not apply to --graph, unless with --update.")
    if args.root is not None:
        check_count("--root", args.root)
    if args.min_share is not None and args.root is None:
        raise ValueError("--min-share applies only to --root.")
    if args.bipartite and not args.network:
        raise ValueError("--bipartite applies only to --network.")
    if args.scores and not args.labels:
        raise ValueError("--scores adds columns to the labels file, so it needs --labels.")
    if args.levels and (args.exclude_anomalies or args.method not in DEFAULT_METHOD):
        raise ValueError("--levels are those of the default method, without --exclude-anomalies.")
    if args.min_cluster_size is not None:
        check_count("min_cluster_size", args.min_cluster_size)
        if args.levels:
            raise ValueError("--levels cannot go with --min-cluster-size.")
    if args.resolution is not None and args.method != "leiden":
        raise ValueError("--resolution applies only to --method leiden.")
    if args.threshold is not None and args.method not in LINKAGES:
        raise ValueError("--threshold applies only to a linkage, such as --method single.")


def with_shown_columns(table: Table, args: Namespace) -> Table:
    """Check the columns to be shown before the work, and fetch a gene that is not a feature."""
    known = {*NODE_COLUMNS, *RESULT_COLUMNS, DENSITY, *table.annotations}
    if args.root:
        known |= {PSEUDOTIME, BRANCH}
    if args.groups:
        known |= {"log2_ratio", "p_value", "q_value"}
    if args.spread:
        known.add(f"{args.spread}_confidence")
    for name in (args.color, args.label):
        if not name or name in known or _can_be_shown(name, table, args):
            continue
        has_genes = args.representation and not table.origin.files
        gene = read_gene(args.input, name) if has_genes else None
        if gene is None:
            raise ValueError(
                f"No node column {name!r}. "
                f"There are {listing(near_first(name, sorted(known)), 20)}."
            )
        table = with_annotation(table, name, gene)
    if isinstance(args.layout, list):
        unknown = [name for name in args.layout if not _is_feature(name, table)]
        if unknown:
            raise ValueError(f"No feature {listing(sorted(unknown))} to lay out by.")
    return table


def _can_be_shown(name: str, table: Table, args: Namespace) -> bool:
    """Tell whether this names a summary of a column, a level, or a feature to colour by."""
    summarised = re.sub(r"(=.*|_share|_)$", "", name)
    if summarised in [*table.annotations, *category_names(table)]:
        return True
    if args.levels and name in LEVEL_COLUMNS:
        return True
    return name == args.color and _is_feature(name, table)


def _is_feature(name: str, table: Table) -> bool:
    return find_column(table.feature_names, len(table.feature_names), name) is not None
