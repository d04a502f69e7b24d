"""The explorer's sentences, as HTML. Every label and name is escaped here."""

import math
from html import escape

import pandas as pd

from ...consensus.aggregators import how_title
from ...consensus.recovery import RECOVERY_TITLES
from ...errors import counted
from .model import ALGORITHMS, ALONE, Combination

_MOST_LISTED = 12
_MOST_VOTES = 4


def cut_summary(partition: pd.Series, alpha: float) -> str:
    """``4 clusters at alpha 0.6``, as plain text."""
    return f"{counted(partition.nunique(), 'cluster')} at alpha {alpha:.11g}"


def view_summary(model: Combination, view: str) -> str:
    """What one of the views holds, as plain text."""
    how, weights, recovery = model.recipe
    is_extreme, is_uneven = how in (math.inf, -math.inf), len(set(weights) - {0}) > 1
    kind = "weighted " if is_uneven and not is_extreme else ""
    aggregate = f"the {kind}{how_title(how)} of the trees' grades"
    preposition = "of" if recovery in ("closure", "opening") else "on"
    alias = " (MATCH)" if model.recipe.is_match else ""
    sentence = {
        "result": f"{RECOVERY_TITLES[recovery]} {preposition} {aggregate}{alias}.",
        "aggregate": f"{aggregate}, before it is made transitive.",
        "closure": f"closure of {aggregate}: grades only rise.",
        "opening": f"opening of {aggregate}: grades only fall.",
    }[view]
    idle = " Weights above 0 change nothing here." if is_uneven and is_extreme else ""
    return sentence[0].upper() + sentence[1:] + idle


def shown_summary(model: Combination, view: str, number: int) -> str:
    """What the heat map holds, be it a view or a step of an algorithm, and any uneven weights."""
    if view in ALGORITHMS:
        steps = model.steps(view)
        place = f"step {number} of {len(steps) - 1}"
        words = f"The {ALGORITHMS[view]} algorithm after {place}: {steps[number].formula}."
    else:
        words = view_summary(model, view)
    weights = ", ".join(f"{weight:g}" for weight in model.recipe.weights)
    return f"{words} Weights: {weights}." if len(set(model.recipe.weights)) > 1 else words


def partition_html(model: Combination, alpha: float) -> str:
    """The clusters in the order and the colours of the heat map."""
    partition, look = model.partition(alpha), model.look(alpha)
    chips = []
    for _, groups in look["color"].groupby(partition, sort=False):
        labels, group = list(groups.index), groups.iloc[0]
        more = f" and {len(labels) - _MOST_LISTED:,} more" if len(labels) > _MOST_LISTED else ""
        tint = "" if group == ALONE else f' style="--dl-tint: {look["palette"][group]}"'
        chips.append(f'<span class="dl-chip"{tint}>{escape(", ".join(labels[:_MOST_LISTED]))}{more}</span>')
    return literal(f"<b>{cut_summary(partition, alpha)}</b> {' '.join(chips)}", "dl-partition")


def step_html(model: Combination, view: str, number: int) -> str:
    """What the heat map holds: a view, or a step of an algorithm."""
    if view not in ALGORITHMS:
        return literal(escape(view_summary(model, view)), "dl-quiet")
    steps = model.steps(view)
    step = steps[number]
    effect = f"changed {counted(step.n_changed, 'cell')}" if step.n_changed else "changed nothing"
    ending = ", so this is the result." if number == len(steps) - 1 else "."
    in_round = f", round {step.round}" if step.round and view != "spanning" else ""
    return literal(
        f"<b>{ALGORITHMS[view]}, step {number} of {len(steps) - 1}{in_round}:</b> "
        f"<code>{escape(step.formula)}</code> {effect + ending if number else 'is the start.'}",
        "dl-step",
    )


def pair_html(model: Combination, pair: tuple[str, str] | None, chain: pd.DataFrame | None) -> str:
    """Why two leaves have their grade."""
    if pair is None or pair[0] == pair[1]:
        return literal("Click a cell or two labels to see why two leaves join where they do.", "dl-quiet")
    first, last = map(escape, pair)
    reason = _votes(model, pair) if chain is None else _chain(chain)
    grade = model.relation("result").at[pair]
    return literal(f"<b>{first}</b> and <b>{last}</b> have similarity {grade:.4f}{reason}", "dl-chain")


def _chain(chain: pd.DataFrame) -> str:
    deciders = " and ".join(f"<b>{escape(name)}</b>" for name in chain["tree"][chain["decisive"]].unique())
    reason = f"the weakest of these {len(chain)} merges, in {deciders}, sets it"
    if len(chain) == 1:
        reason = f"a merge in {deciders} joins them, and no chain of merges does better"
    steps = []
    for number, step in enumerate(chain.to_dict("records"), 1):
        merge = f"{escape(step['from'])} – {escape(step['to'])}, <i>{escape(step['tree'])}</i>"
        css_class = "dl-link dl-decisive" if step["decisive"] else "dl-link"
        steps.append(f'<span class="{css_class}">{number}. {merge}, {1 - step["level"]:.4f}</span>')
    return f": {reason}. {' '.join(steps)}"


def _votes(model: Combination, pair: tuple[str, str]) -> str:
    votes = model.votes(*pair)
    title = how_title(model.recipe.how)
    if not votes:
        pooled = "No tree holds both; their strongest chain"
    elif len(votes) > _MOST_VOTES:
        span = f"{min(votes.values()):.2f} to {max(votes.values()):.2f}"
        pooled = f"The {len(votes)} trees that hold both give them {span}; the {title}"
    else:
        grades = " and ".join(f"{grade:.2f} in <i>{escape(name)}</i>" for name, grade in votes.items())
        pooled = f"They have {grades}; the {title}"
    own, low, high = (model.relation(view).at[pair] for view in ("aggregate", "opening", "closure"))
    return f". {pooled} is {own:.2f}, between the opening's {low:.2f} and the closure's {high:.2f}."


def literal(markup: str, css_class: str) -> str:
    """Without these classes Jupyter would typeset whatever stands between two dollar signs."""
    return f'<div class="{css_class} tex2jax_ignore mathjax_ignore">{markup}</div>'
