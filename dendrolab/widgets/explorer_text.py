"""The explorer's sentences and tables, as HTML. Every label and name is escaped here."""

from html import escape

import pandas as pd

from ..errors import counted
from ..plot.palette import PALETTE
from .explorer_model import ALGORITHMS, Combination

_MOST_LISTED = 12


def cut_summary(partition: pd.Series, alpha: float) -> str:
    """``4 clusters at alpha 0.6``, as plain text."""
    return f"{counted(partition.nunique(), 'cluster')} at alpha {alpha:.4g}"


def partition_html(model: Combination, partition: pd.Series, alpha: float) -> str:
    """The clusters in the order and the colours of the heat map."""
    codes, order = model.color_codes(partition), model.consensus.order
    chips = []
    for _, members in partition.iloc[order].groupby(partition.iloc[order], sort=False):
        labels = list(members.index)
        more = f" and {len(labels) - _MOST_LISTED:,} more" if len(labels) > _MOST_LISTED else ""
        code = codes[model.consensus.leaf_ids[labels[0]]]
        tint = f' style="--dl-tint: {PALETTE[code % len(PALETTE)]}"' if code >= 0 else ""
        chips.append(f'<span class="dl-chip"{tint}>{escape(", ".join(labels[:_MOST_LISTED]))}{more}</span>')
    return _literal(f"<b>{cut_summary(partition, alpha)}</b> {' '.join(chips)}", "dl-partition")


def step_html(model: Combination, algorithm: str | None, number: int) -> str:
    """What the heat map holds."""
    if algorithm is None:
        return _literal("The transitive closure of the union of the trees' similarities.", "dl-quiet")
    steps = model.steps(algorithm)
    step = steps[number]
    effect = f"changed {counted(step.n_changed, 'cell')}" if step.n_changed else "changed nothing"
    ending = ", so this is the result." if number == len(steps) - 1 else "."
    in_round = f", round {step.round}" if step.round else ""
    return _literal(
        f"<b>{ALGORITHMS[algorithm]}, step {number} of {len(steps) - 1}{in_round}:</b> "
        f"<code>{escape(step.formula)}</code> {effect + ending if number else 'is the start.'}",
        "dl-step",
    )


def chain_html(chain: pd.DataFrame | None) -> str:
    """Why two leaves have their level."""
    if chain is None or chain.empty:
        return _literal("Click a cell or two labels to see why two leaves join where they do.", "dl-quiet")
    first, last = escape(chain["from"].iloc[0]), escape(chain["to"].iloc[-1])
    deciders = " and ".join(f"<b>{escape(name)}</b>" for name in chain["tree"][chain["decisive"]].unique())
    reason = (
        f"a merge in {deciders} joins them, and no chain of merges does better"
        if len(chain) == 1
        else f"the weakest of these {len(chain)} merges, in {deciders}, sets their level"
    )
    rows = "".join(
        f'<tr class="{"dl-decisive" * step["decisive"]}"><td>{number}</td><td>{escape(step["from"])}</td>'
        f"<td>{escape(step['to'])}</td><td>{escape(step['tree'])}</td><td>{1 - step['level']:.4f}</td></tr>"
        for number, step in enumerate(chain.to_dict("records"), 1)
    )
    header = "".join(f"<th>{word}</th>" for word in ("", "from", "to", "tree", "similarity"))
    return _literal(
        f"<b>{first}</b> and <b>{last}</b> have similarity {1 - chain['level'].max():.4f}: {reason}."
        f'<table class="dl-table"><tr>{header}</tr>{rows}</table>',
        "dl-chain",
    )


def _literal(markup: str, css_class: str) -> str:
    """Without these classes Jupyter would typeset whatever stands between two dollar signs."""
    return f'<div class="{css_class} tex2jax_ignore mathjax_ignore">{markup}</div>'
