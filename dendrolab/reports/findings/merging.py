"""What a merge of classes shows, and what a table of merges does."""

import pandas as pd

from ...errors import InputError, counted
from ...merging import Merge
from ..escaping import names, text
from .registry import made_by, sentences

_NO_INTERVAL = "One matrix gives no interval: that takes one for each well, site or fold."
_OPTIMISTIC = "A best cut is scored here on the counts that chose it, so its scores are optimistic."
_SEARCHED = "A search found the cut, and a better one may exist."
_ENDS = ["bits_difference_low", "bits_difference_high"]


@sentences.register
def _of_merge(merge: Merge) -> list[str]:
    before, ends, sizes = merge.unmerged, merge.intervals, merge.confusion.sum(axis=1)
    span = "" if ends is None else " (95% interval {:.3f} to {:.3f})".format(*ends.loc["bits"])
    told = [
        f"Merged into {counted(len(merge.confusion), 'group')}, the {len(merge.groups):,} classes keep "
        f"{merge.bits:.3f} bits{span} of the {before['bits']:.3f} that a prediction tells of the truth.",
        f"Accuracy, which no merging can lower, goes from {before['accuracy']:.3f} to {merge.accuracy:.3f}"
        + ("." if pd.isna(merge.kappa) else f", and kappa from {before['kappa']:.3f} to {merge.kappa:.3f}."),
        f"The largest group, {text(sizes.idxmax())}, holds {sizes.max() / sizes.sum():.0%} of the cases.",
    ]
    if merge.is_tied:
        same = "level, so the tree does not settle these groups" if merge.cut == "level" else "bits"
        told.append(f"Another cut has the same {same}.")
    if merge.stability < 1:
        told.append(
            f"Only {merge.stability:.0%} of the matrices were scored on these very groups, so the choice is "
            "unsettled, and the scores are those of the way of choosing."
        )
    return told + _limits({merge.cut} if len(sizes) < len(merge.groups) else set(), merge.n_matrices)


def _limits(cuts: set[str], n_matrices: int) -> list[str]:
    is_chosen, searched = bool(cuts & {"best", "search"}), [_SEARCHED] * ("search" in cuts)
    if n_matrices == 1:
        return searched + [_OPTIMISTIC] * is_chosen + [_NO_INTERVAL]
    held_out = ", and each was scored on a cut chosen without it" if is_chosen else ""
    return [*searched, f"Intervals come from resampling the {n_matrices:,} matrices{held_out}."]


@made_by("merge_scores")
def _of_scores(scores: pd.DataFrame) -> list[str]:
    table, recipe = scores.reset_index(), scores.attrs["recipe"]
    if not {"tree", "k", "accuracy", "bits", "cut", "is_tied"} <= set(table) or table["bits"].isna().all():
        raise InputError("A finding needs whole rows of merge_scores, as scores.query('k == 6') keeps them.")
    merged = table[table["k"] < recipe["classes"]]
    table = (merged if merged["bits"].notna().any() else table).round({"bits": 12, "accuracy": 12})
    rows = table.dropna(subset="bits")
    told = _at_one_k(rows) if rows["k"].nunique() == 1 else _over_all_k(rows)
    for marked, what in (("bits != bits", "no such cut"), ("is_tied == True", "another cut that ties")):
        for tree, own in table.query(marked).groupby("tree", sort=False):
            told.append(f"At k = {names(own['k'])}, {text(tree)} has {what}.")
    return told + _limits(set(merged["cut"]), recipe["matrices"])


def _at_one_k(rows: pd.DataFrame) -> list[str]:
    bits, top = rows["bits"].max(), rows.loc[rows["accuracy"].idxmax()]
    leaders, first = list(rows["tree"][rows["bits"] == bits]), rows.loc[rows["bits"].idxmax()]
    verb = "keeps" if len(rows) == 1 else "keeps the most," if len(leaders) == 1 else "tie, with"
    told = [f"At k = {top['k']}, {names(leaders)} {verb} {bits:.3f} bits."]
    for _, row in rows[rows["bits"] < bits].sort_values("bits", ascending=False).iterrows():
        told.append(f"That is {bits - row['bits']:.3g} more than {text(row['tree'])} keeps")
        is_against = first.get("against") == row["tree"]  # then the leader's row holds the difference
        low, high = first.reindex(_ENDS) if is_against else -row.reindex(_ENDS[::-1])
        if (is_against or row.get("against") in leaders) and pd.notna(low):
            told[-1] += f" (95% interval {low:.3g} to {high:.3g}){'' if low > 0 else ', which may be chance'}"
        elif "against" in rows:
            told[-1] += ", with no interval, as differences were taken from another tree"
        told[-1] += "."
    if top["accuracy"] > rows["accuracy"][rows["bits"] == bits].max():
        favoured = rows["tree"][rows["accuracy"] == top["accuracy"]]
        told.append(f"Accuracy alone would favour {names(favoured)}, at {top['accuracy']:.3f}.")
    return told


def _over_all_k(rows: pd.DataFrame) -> list[str]:
    if rows["tree"].nunique() == 1:
        return [*_at_one_k(rows.nsmallest(1, "k")), *_at_one_k(rows.nlargest(1, "k"))]
    best = rows[rows["bits"] == rows.groupby("k")["bits"].transform("max")]
    leaders = best.groupby("k")["tree"].agg(lambda own: names(own) + " (a tie)" * (len(own) > 1))
    leads = [f"{who} at k = {names(own.index)}" for who, own in leaders.groupby(leaders, sort=False)]
    return [f"In these counts, the most bits are kept by {'; by '.join(leads)}."]
