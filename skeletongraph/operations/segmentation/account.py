"""One line on how a graph's clusters were made."""

from ...core.cluster_columns import last_cut
from ...core.meanings import CLUSTER, Role
from ...core.skeleton import Skeleton


def account(graph: Skeleton) -> str:
    cut = last_cut(graph)
    is_edited = graph.meanings.role_of(CLUSTER) is Role.EDITED_CLUSTERS
    if cut is None or not cut.account:
        return "Edited by hand." if is_edited else "Taken from a column, labels or an older file."
    return f"{cut.account}{' Edited or updated since.' if is_edited else ''}"
