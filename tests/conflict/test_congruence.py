import itertools
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chisquare

import dendrolab as dl
from dendrolab.conflict import nulls
from dendrolab.errors import withheld
from dendrolab.reports.findings import plain_finding

from support import random_tree, shuffled

newick = dl.Dendrogram.from_newick


def uneven_tree(rng, n, prefix):
    tree = random_tree(rng, n, labels=[f"{prefix}{leaf}" for leaf in range(n)])
    lengths = rng.exponential(size=tree.n_nodes)
    return dl.Dendrogram.from_parents(tree.labels, tree.parents, lengths=lengths, rooted=True)


def random_links(rng, hosts, parasites, most=2):
    return [
        (str(host), parasite)
        for parasite in parasites.labels
        for host in rng.choice(hosts.labels, rng.integers(1, most + 1), replace=False)
    ]


@pytest.fixture
def linked():
    rng = np.random.default_rng(0)
    hosts, parasites = uneven_tree(rng, 9, "h"), uneven_tree(rng, 11, "p")
    return hosts, parasites, random_links(rng, hosts, parasites)


def in_r(hosts, parasites, links):
    ends = [", ".join(map(repr, side)) for side in zip(*links, strict=True)]
    return f"""
        H <- cophenetic(read.tree(text='{hosts.to_newick()}'))
        P <- cophenetic(read.tree(text='{parasites.to_newick()}'))
        L <- cbind(c({ends[0]}), c({ends[1]}))
        A <- matrix(0, nrow(H), nrow(P), dimnames=list(rownames(H), rownames(P))); A[L] <- 1
        options(digits=12)
    """


def test_the_statistics_equal_ape_and_vegan(linked, run_r):
    printed = run_r(
        in_r(*linked)
        + """
        for (correction in c('sqrt', 'cailliez', 'lingoes')) {
            root <- if (correction == 'sqrt') sqrt else identity
            fit <- parafit(root(H), root(P), A, nperm=1, test.links=TRUE, silent=TRUE,
                           correction=sub('sqrt', 'none', correction))
            F <- A; F[fit$link.table[, 1:2]] <- fit$link.table[, 'F1.stat']
            cat(fit$ParaFitGlobal, F[L], '\\n')
        }
        fit <- suppressWarnings(procrustes(pcoa(sqrt(H))$vectors[L[, 1], ], pcoa(sqrt(P))$vectors[L[, 2], ]))
        cat(fit$ss, residuals(fit)^2, '\\n')
        """,
        "ape",
        "vegan",
    )
    options = [{"correction": each} for each in ("sqrt", "cailliez", "lingoes")] + [{"method": "paco"}]
    for line, chosen in zip(printed.splitlines(), options, strict=True):
        test = dl.congruence(*linked, permutations=1, **chosen)
        assert [test.statistic, *test.links["statistic"]] == pytest.approx(list(map(float, line.split())))


@pytest.mark.parametrize(("adjust", "name"), [("fdr", "BH"), ("holm", "holm")])
def test_the_corrections_equal_r(linked, run_r, adjust, name):
    hosts = linked[0]
    table = dl.congruence(hosts, hosts, adjust=adjust).links
    printed = run_r(f"cat(p.adjust(c({', '.join(map(str, table['p_value']))}), '{name}'))")
    assert list(table["p_adjusted"]) == pytest.approx(list(map(float, printed.split())), abs=1e-6)


@pytest.mark.parametrize(
    ("folder", "files", "values"),
    [
        ("gopher_lice", ("gophers", "lice"), [0.0147761, 0.230538, 0.286079]),
        ("amphipod_trematode", ("amphipods", "trematodes"), [0.556829, 5.19835, 10.4714]),
    ],
)
def test_real_pairs(corpus, folder, files, values):
    pair = [dl.read_tree(corpus / "pairs" / folder / f"{name}.nwk") for name in files]
    links = dl.read_links(corpus / "pairs" / folder / "links.csv", *pair)
    tests = [
        dl.congruence(*pair, links, **each) for each in ({"correction": "cailliez"}, {}, {"method": "paco"})
    ]
    assert [test.statistic for test in tests] == pytest.approx(values, rel=1e-5)
    assert [test.p_value for test in tests] == [0.001] * 3


@pytest.mark.parametrize("method", ["parafit", "paco"])
@pytest.mark.slow
def test_a_host_switch_is_the_weakest_link_of_congruent_trees(method):
    tree = newick("(((a:1,b:1):2,(c:1,d:1):2):4,((e:1,f:1):2,(g:1,h:1):2):4);")
    test = dl.congruence(tree, tree, [*zip("abcdefgh", "abcdefgh", strict=True), ("a", "h")], method)
    assert test.p_value < 0.02
    assert test.links["p_value"].idxmax() == 8


def test_only_the_seed_changes_the_result(linked):
    rng, (hosts, parasites, links) = np.random.default_rng(2), linked
    first = dl.congruence(*linked, permutations=99)
    hosts = shuffled(rng, hosts).renumber(hosts.labels[::-1]).reroot("h3")
    second = dl.congruence(hosts, parasites, links[::-1], permutations=99, workers=2)
    pd.testing.assert_frame_equal(first.links, second.links[::-1].reset_index(drop=True))
    assert not first.links.equals(dl.congruence(*linked, permutations=99, seed=1).links)


def test_branches_without_lengths_count_as_one():
    bare, ones = newick("(((a,b),c),d);"), newick("(((a:1,b:1):1,c:1):1,d:1);")
    with pytest.warns(dl.InputWarning, match="no branch lengths in the left tree"):
        test = dl.congruence(bare, ones, permutations=9)
    assert test.statistic == pytest.approx(dl.congruence(ones, ones, permutations=9).statistic)
    assert "counting branches" in test.summary()


def test_what_cannot_be_tested_is_refused(linked):
    hosts, parasites, links = linked
    with pytest.raises(dl.InputError, match=r'no Euclidean space.*correction="cailliez"'):
        dl.congruence(*linked, correction="none")
    with pytest.raises(dl.InputError, match="at least 3 linked leaves"):
        dl.congruence(hosts, parasites, links[:2])
    flat = newick("((a:0,b:0):0,c:0);")
    with pytest.raises(dl.InputError, match="at distance 0"):
        dl.congruence(flat, flat)


@pytest.mark.filterwarnings("error")
def test_too_few_shuffles_for_holm_are_named_and_just_enough_suffice():
    tree = uneven_tree(np.random.default_rng(0), 12, "h")
    with pytest.warns(dl.InputWarning, match="none of 12 links.*permutations=239"):
        dl.congruence(tree, tree, adjust="holm", permutations=238)
    assert dl.congruence(tree, tree, adjust="holm", permutations=239).links["p_adjusted"].min() == 0.05


@pytest.mark.slow
def test_draws_are_uniform_over_all_links_that_leave_no_host_bare():
    rng, parasites, hosts = np.random.default_rng(0), np.array([0, 0, 1, 2, 3]), np.array([0, 1, 2, 2, 2])
    allowed = {
        ends for ends in itertools.product(range(3), repeat=5) if ends[0] != ends[1] and len(set(ends)) == 3
    }
    drawn = Counter(tuple(nulls.shuffled(rng, hosts, parasites, "links").tolist()) for _ in range(4000))
    assert drawn.keys() == allowed
    assert chisquare(list(drawn.values())).pvalue > 0.01


@pytest.mark.parametrize("method", ["parafit", "paco"])
@pytest.mark.parametrize("correction", ["sqrt", "cailliez"])
def test_unlinked_leaves_change_no_p_value(linked, method, correction):
    *trees, links = linked
    wider = [newick(f"({tree.to_newick()[:-1]}:50,(x:9,y:1):60);") for tree in trees]
    tests = [
        dl.congruence(*pair, links, method, correction=correction, permutations=49) for pair in (trees, wider)
    ]
    assert tests[0].p_value == tests[1].p_value
    pd.testing.assert_frame_equal(*(test.links.drop(columns="statistic") for test in tests))


def test_p_given_others_is_the_rank_of_the_host_among_all_that_are_open(linked):
    hosts, parasites, links = linked

    def products(tree, labels):
        tips = tree.heights[: tree.n_leaves]
        paths = (2 * dl.describe(tree) - np.add.outer(tips, tips)).mask(np.eye(len(tips), dtype=bool), 0)
        paths = paths.loc[sorted(set(labels)), sorted(set(labels))]
        return -(paths - paths.mean()).sub((paths - paths.mean()).mean(axis=1), axis=0) / 2

    of_hosts, of_parasites = map(products, (hosts, parasites), zip(*links, strict=True))
    expected = []
    for host, parasite in links:
        lefts, rights = map(list, zip(*(link for link in links if link != (host, parasite)), strict=True))
        fits = {
            each: np.corrcoef(of_hosts.loc[each, lefts], of_parasites.loc[parasite, rights])[0, 1]
            for each in of_hosts
            if each == host or (each, parasite) not in links
        }
        expected.append(np.mean([fit >= fits[host] - 1e-9 for fit in fits.values()]))
    assert dl.congruence(*linked, permutations=1).links["p_given_others"].tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("loads", "is_warned", "is_suited"),
    [
        ([1] * 8, True, True),
        ([4] * 8, True, False),
        ([14, *[1] * 7], True, False),
        ([1, 2, 3, 1, 2, 4], False, True),
    ],
)
def test_draws_that_do_not_suit_the_links_name_the_shuffle_that_does(loads, is_warned, is_suited):
    rng = np.random.default_rng(0)
    hosts, parasites = uneven_tree(rng, 8, "h"), uneven_tree(rng, sum(loads), "p")
    links = list(zip(np.repeat(hosts.labels[: len(loads)], loads), parasites.labels, strict=True))
    with withheld() as held:
        test = dl.congruence(hosts, parasites, links, "paco", shuffle="links", permutations=19)
    expected = [("unsuited_shuffle", (dl.Option("shuffle", "hosts"),))] * is_warned
    assert [(warning.code, warning.remedies) for warning in held] == expected
    assert test.is_suited is is_suited
    assert ("may mislead" in plain_finding(test)) is not is_suited


def test_the_finding_says_what_each_test_rejects():
    rng = np.random.default_rng(0)
    large, small = uneven_tree(rng, 24, "h"), uneven_tree(rng, 12, "h")
    said = plain_finding(dl.congruence(large, large, permutations=99))
    assert "are more congruent" in said and "no congruence at all" in said and "in 24 of them" in said
    assert "none can reach" in plain_finding(dl.congruence(small, small, permutations=99))
    said = plain_finding(dl.congruence(small, small, permutations=9))
    assert "not shown" in said and "too few" in said
