"""What chance means for links. Only linked leaves take part, and each keeps at least one link."""

import numpy as np

from ..arrays import Floats, Ints
from ..errors import Option, warn
from ..jit import compiled_when_large

_SWEEPS = 6
_DRAWS_TO_JUDGE_BY = 199
_ROUNDING = 1e-9


def shuffled(rng: np.random.Generator, host_ends: Ints, parasite_ends: Ints, shuffle: str) -> Ints:
    """Another host for each link. The links are sorted by parasite."""
    n_hosts, n_links = host_ends.max() + 1, len(host_ends)
    ends = rng.permutation(n_hosts)[host_ends]
    if shuffle == "links":
        hosts, partners = (rng.integers(most, size=_SWEEPS * n_links) for most in (n_hosts, n_links))
        is_linked = np.zeros(n_hosts * (parasite_ends[-1] + 1), dtype=bool)
        is_linked[n_hosts * parasite_ends + ends] = True
        _redraw(hosts, partners, ends, n_hosts * parasite_ends, np.bincount(ends), is_linked)
    return ends


@compiled_when_large
def _redraw(hosts: Ints, partners: Ints, ends: Ints, rows: Ints, loads: Ints, is_linked: np.ndarray) -> None:
    """Each link in turn tries a random host, and a swap with a random link. Both keep all outcomes as likely.

    Free draws would leave some hosts bare, as none of the observed is, and PACo takes that for congruence.
    """
    for step in range(len(hosts)):
        link, other = step % len(ends), partners[step]
        row, old, new = rows[link], ends[link], hosts[step]
        if loads[old] > 1 and not is_linked[row + new]:
            is_linked[row + old], is_linked[row + new], ends[link] = False, True, new
            loads[old] -= 1
            loads[new] += 1
        old, new = ends[link], ends[other]
        if not (is_linked[row + new] or is_linked[rows[other] + old]):
            is_linked[row + old] = is_linked[rows[other] + new] = False
            is_linked[row + new] = is_linked[rows[other] + old] = True
            ends[link], ends[other] = new, old


def check_draws(host_ends: Ints, parasite_ends: Ints) -> bool:
    """Whether p-values from draws can be trusted. Warns if the links do not look drawn."""
    rng, loads = np.random.default_rng(0), np.bincount(host_ends)
    if loads.max() == 1:
        fault = "each host has just one link, which leaves nothing to draw"
    else:
        draws = (shuffled(rng, host_ends, parasite_ends, "links") for _ in range(_DRAWS_TO_JUDGE_BY))
        crowding = [(np.bincount(ends) ** 2).sum() for ends in draws]
        if min(crowding) <= loads @ loads <= max(crowding):
            return True
        evenly = "evenly" if loads @ loads < min(crowding) else "unevenly"
        fault = f"they are spread more {evenly} over the hosts than such draws are, so p-values may mislead"
    warn(
        f"Letting each parasite draw its hosts anew does not suit these links: {fault}.",
        code="unsuited_shuffle",
        remedy=["Pass ", Option("shuffle", "hosts"), ", which keeps their pattern."],
    )
    return bool(loads.max() == 1)  # such draws come to swapping the hosts, which is sound


def p_given_others(hosts: Floats, host_ends: Ints, parasites: Floats, parasite_ends: Ints) -> Floats:
    """For each link, the share of the hosts open to its parasite that fit the other links at least as well.

    A host fits as well as its inner products with the other links' hosts correlate with those of the
    parasite with their parasites. Every host is tried, so the p-value is exact.
    """
    links, n_others = np.arange(len(host_ends)), len(host_ends) - 1
    of_hosts, of_parasites = hosts[:, host_ends], parasites[np.ix_(parasite_ends, parasite_ends)]
    of_parasites -= (of_parasites.sum(axis=0) - of_parasites.diagonal()) / n_others
    np.fill_diagonal(of_parasites, 0)
    sums, squares = (each.sum(axis=1, keepdims=True) - each for each in (of_hosts, of_hosts**2))
    spreads = np.sqrt(np.maximum(squares - sums**2 / n_others, _ROUNDING * squares.max()))
    fits = of_hosts @ of_parasites / spreads
    is_linked = np.zeros((len(hosts), len(parasites)), dtype=bool)
    is_linked[host_ends, parasite_ends] = True
    is_open = ~is_linked[:, parasite_ends]
    is_open[host_ends, links] = True
    is_as_good = fits >= fits[host_ends, links] - _ROUNDING * np.abs(parasites).max()
    return (is_as_good & is_open).sum(axis=0) / is_open.sum(axis=0)
