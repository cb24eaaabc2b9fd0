"""How a survey was sampled: its weights, strata and clusters."""

import numpy as np
import pandas as pd

from amsim.inputs.anthropometry.account import Account, counted
from amsim.inputs.anthropometry.measures import numbers
from amsim.inputs.anthropometry.reading import BLANK
from amsim.inputs.anthropometry.words import code_of
from amsim.inputs.tables.numbers import is_blank, looks_numeric
from amsim.inputs.text import key_of
from amsim.labels import Array


def _names(account: Account, role: str) -> Array:
    values = account.values(role)
    keys = {value: "" if value == BLANK or is_blank(value) else key_of(value) for value in set(values)}
    return np.array([keys[value] for value in values], object)


def strata_and_clusters(account: Account) -> tuple[Array, Array]:
    """Clusters are often numbered afresh in each stratum. A child with no cluster is its own."""
    for role in ("stratum", "area", "cluster"):
        names = _names(account, role)
        most = len(names) - 1 if role == "cluster" else len(names) / 2
        if role not in account.choices.columns and len(set(names)) > max(most, 1):
            account.drop(role)  # it numbers children, and would narrow the intervals
    strata, own = _names(account, "stratum") + "/" + _names(account, "area"), _names(account, "cluster")
    clusters = strata + "/" + np.where(own == "", [f"row {line}" for line in account.table.lines], own)
    if (count := len(set(clusters[own != ""]))) < 2:
        lack = "There is only one cluster" if count else "There is no column of clusters"
        if empty := account.empty.get("cluster"):
            lack = f"There are no clusters, as the column {empty} is empty"
        account.said.append(f"{lack}, so intervals are those of a simple random sample, and may be too narrow.")
    else:
        within = f", within {len(set(strata)):,} strata" if len(set(strata)) > 1 else ""
        account.said.append(f"Intervals allow for clusters, by {account.columns['cluster']}: {count:,}{within}.")
        if loose := (own == "").sum():
            account.said.append(f"With no cluster, and each taken as its own: {counted(loose)}.")
    return strata.astype(str), clusters.astype(str)


def _look_for_weights(account: Account, clusters: Array) -> None:
    """Under any name. Places' coordinates are also the same throughout a cluster, but differ far less between them."""
    unused = account.unused()
    for header in (header for header in account.table.cells if header not in account.columns.values()):
        cells = pd.Series(account.table.cells[header]).map(code_of)
        if cells.nunique() > 1 and looks_numeric(cells.mode()[0]) and cells.groupby(clusters).nunique().max() == 1:
            text = f"column '{header}' is the same throughout each cluster, as a sampling weight is"
            values = pd.to_numeric(cells.str.replace(",", "."), errors="coerce")
            if "sampling_weight" in unused.get(header, ()):
                account.doubt("sampling_weight", f"The {text}.")
            elif (values % 1 > 0).any() and 0 < 1.5 * values.min() < values.max():
                account.said.append(f"Take care: the {text}, but is not used.")


def sampling_weights(account: Account, clusters: Array, among: Array) -> Array:
    if header := account.columns.get("sampling_weight"):
        account.said.append(f"Children are weighted by {header}.")
        return numbers(account, "sampling_weight", among)
    if "sampling_weight" not in account.choices.columns and len(set(clusters)) < len(clusters) / 2:
        _look_for_weights(account, clusters)
    empty = account.empty.get("sampling_weight")
    lack = f"The column {empty} is empty" if empty else "There is no column of sampling weights"
    account.said.append(f"{lack}, so every child counts equally.")
    return np.ones(len(clusters))
