"""Sentences on tests: what each p-value rejects, and what it does not."""

from ...comparison import PermutationTest
from ...comparison.measures import RECORDS
from ...comparison.record import Measure
from ...conflict.cophylogeny import ADJUSTMENT_TITLES, LEVEL, METHOD_TITLES, Congruence
from ...errors import counted
from .registry import sentences


def in_prose(record: Measure, k: int | None = None, rooted: bool = True) -> str:
    """A measure as a sentence names it."""
    form = " without roots" if not rooted and record.root == "optional" else ""
    return f"{record.prose}{f' at {k:,} clusters' if k else ''}{form}"


def number(value: float, record: Measure) -> str:
    """Three decimals, or as many as keep a near miss from reading as full agreement."""
    if record.is_count:
        return f"{value:,.1f}".removesuffix(".0")
    gap = abs(value - (not record.is_distance))
    digits = next((digits for digits in range(3, 10) if round(gap, digits)), 3)
    return f"{round(value, digits) + 0.0:.{digits}f}".rstrip("0").rstrip(".")


def verdict(claim: str, p_value: float, permutations: int) -> str:
    """`claim`, such as "more alike", with or without a denial, and the evidence."""
    evidence = f"p = {p_value:.3g} from {counted(permutations, 'shuffle')}"
    if 1 / (permutations + 1) > LEVEL:
        evidence += f", too few to reach {LEVEL}"
    elif p_value * (permutations + 1) < 1.5:
        evidence += ", the least that they can give"
    return f"{'' if p_value <= LEVEL else 'not shown to be '}{claim} than chance would make them ({evidence})"


@sentences.register
def _permutation_test(test: PermutationTest) -> list[str]:
    record = RECORDS[test.measure]
    said = [
        f"The two trees are {verdict('more alike', test.p_value, len(test.null))}: {in_prose(record)} is "
        f"{number(test.observed, record)}, and {number(test.null.mean(), record)} on average with one tree's "
        "labels shuffled."
    ]
    said += ["The outgroup, on which both were rooted, stayed in place."] * bool(test.fixed)
    return said + ["That says that they are related, not that they are the same."] * (test.p_value <= LEVEL)


@sentences.register
def _congruence(test: Congruence) -> list[str]:
    said = [
        f"The two trees and their links are {verdict('more congruent', test.p_value, test.permutations)}, "
        f"by {METHOD_TITLES[test.method]} on {test.distances}, with the {test.shuffle} shuffled."
    ]
    if not test.is_suited:
        return [*said, "That may mislead, because this kind of shuffle does not suit these links."]
    if test.p_value > LEVEL:
        return said
    links, n_hosts = test.links, test.links["left"].nunique()
    said += [
        "The test does not say why: a shared history gives this, and so do switches between relatives.",
        f"For {(links['p_adjusted'] <= LEVEL).sum():,} of the {len(links):,} links, the link's own test "
        f"rejects that there is no congruence at all (p ≤ {LEVEL} after {ADJUSTMENT_TITLES[test.adjust]}); "
        "a random link among congruent ones can pass that too.",
    ]
    if 1 / n_hosts > LEVEL:
        return [*said, f"Given the other links, none can reach p ≤ {LEVEL} with only {n_hosts} linked hosts."]
    return [
        *said,
        f"Given the other links, the host suits the parasite better than a random one would in "
        f"{(links['p_given_others'] <= LEVEL).sum():,} of them (p ≤ {LEVEL}, not adjusted).",
    ]
