"""Each kind of table as its tools write it, with the right tree; and the same saved in other ways."""

import csv
import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import dendrolab as dl

ROCKS = ["Grès", "Marl 2", "Chalk", "Coal", "Tuff"]
RANDOM = np.random.default_rng(3)

COUNTS = pd.DataFrame(RANDOM.integers(0, 25, (5, 5)) + np.diag([60, 90, 40, 120, 70]), ROCKS, ROCKS)
CELLS = COUNTS.rename_axis(index="true", columns="pred").stack().rename("n").reset_index()
CASES = CELLS.loc[CELLS.index.repeat(CELLS["n"]), ["true", "pred"]].reset_index(drop=True)

CORES = pd.DataFrame(RANDOM.uniform(1, 60, (7, 3)).round(2), [*ROCKS, "Flint", "Shale"], ["Ca", "Mg", "Fe"])
CORES = CORES.rename_axis("rock")
DEPTHS = [f"{1500.5 + step:.2f}" for step in (0, 3, 4, 9, 20, 21, 30)]
PRESENT = pd.DataFrame(RANDOM.random((7, 6)) < 0.5, CORES.index, list("uvwxyz")).add_prefix("fossil ")

FAR = pd.DataFrame(squareform(pdist(CORES[:5])).round(3), ROCKS, ROCKS)
NEAR = 100 - FAR / 4
MELTED = FAR.rename_axis(index="Var1", columns="Var2").stack().rename("value").reset_index()
HALF = MELTED[MELTED["Var1"] < MELTED["Var2"]]
NUMBERS = dict(zip(ROCKS, "12345", strict=True))

SORTS = pd.DataFrame(
    [[1, 1, 2, 2, 3], [1, 2, 2, 2, 1], [1, 1, 1, 2, 2], [1, 1, 2, 3, 3], [2, 1, 1, 1, 2], [1, 1, 2, 2, 2]],
    ["Ann", "Ben", "Cy", "Di", "Ed", "Flo"],
    ROCKS,
)
PILES = SORTS.apply(lambda piles: piles.index.str[0] + "-pile " + piles.astype(str))
PLACED = PILES.rename_axis(index="who", columns="what").stack().rename("where").reset_index()


def bare(frame):
    return frame.to_csv(index=False, header=False)


def plain(frame):
    return frame.to_csv(index=False)


def triangle(frame, diagonal):
    """Lower, with `diagonal` in the place of each object's own value."""
    rows = frame.to_numpy().tolist()
    return [[*row[:place], diagonal(name)] for place, (name, row) in enumerate(zip(ROCKS, rows, strict=True))]


def lines(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def joined(joint):
    return pd.DataFrame({"pair": HALF["Var1"] + joint + HALF["Var2"], "distance": HALF["value"]})


def crosstab(rows="true", columns="pred", **options):
    return pd.crosstab(CASES[rows], CASES[columns], **options)


def with_rows(**rows):
    return pd.concat([CORES, pd.DataFrame(rows).T.round(2)]).rename_axis("rock").to_csv()


def changed(value):
    table = CORES.astype(object)
    table.iloc[[1, 4], 1] = value
    return table


CONFUSION = {
    "predictions in rows": (COUNTS.T.to_csv(index_label="Predicted / Actual"), {}),
    "an arrow": (COUNTS.to_csv(index_label="Predicted → Actual ↓"), {}),
    "columns in another order": (COUNTS.iloc[:, ::-1].T.to_csv(index_label="y_pred\\y_true"), {}),
    "said to be turned": (COUNTS.T.to_csv(), {"kind": "confusion", "transpose": True}),
    "crosstab": (crosstab(margins=True).to_csv(), {}),
    "crosstab, turned": (crosstab("pred", "true", margins=True, margins_name="Total").to_csv(), {}),
    "crosstab of shares": (crosstab(margins=True, normalize="index").to_csv(), {}),
    "crosstab of all shares": (crosstab(margins=True, normalize="all").to_csv(), {}),
    "prefixed": (COUNTS.T.add_prefix("true:").rename(lambda name: f"pred:{name}").to_csv(), {}),
    "merged cells": (pd.concat({"Predicted": pd.concat({"Actual": COUNTS.T}, axis=1)}).to_csv(), {}),
    "a line above": (",Reference,,,,\n" + COUNTS.T.to_csv(index_label="Prediction"), {}),
    "scores": (COUNTS.assign(**{"class.error": 0.25, "Recall": 0.75}).to_csv(index_label="true"), {}),
    "empty for none": (COUNTS.to_csv(index_label="true").replace(",0,", ",,"), {}),
    "a title says it": ("Rows: predicted class\n" + COUNTS.T.to_csv(), {}),
    "a title says the columns": ("Counts (columns = true class)\n" + COUNTS.T.to_csv(), {}),
    "a title says both": ("Predicted (rows) against actual (columns)\n" + COUNTS.T.to_csv(), {}),
    "the corner says both": (COUNTS.T.to_csv(index_label="rows=predicted cols=true"), {}),
    "long, one side named": (
        plain(CELLS[["pred", "true", "n"]].rename(columns={"pred": "net"})),
        {"kind": "confusion"},
    ),
    "long": (plain(CELLS[["pred", "true", "n"]]), {}),
    "long, counts of any name": (plain(CELLS.rename(columns={"n": "Anzahl"})), {}),
    "long, shares": (CASES.value_counts(normalize=True).to_csv(), {}),
    "suffixed": (COUNTS.T.add_suffix(" (true)").add_suffix("_pred", axis=0).to_csv(), {}),
    "only the columns named": (COUNTS.T.to_csv(index_label="Map \\ Reference"), {}),
    "a score of any name": (
        COUNTS.assign(TPR=np.diag(COUNTS) / COUNTS.sum(axis=1)).to_csv(index_label="true"),
        {},
    ),
    "a sum of any name": (COUNTS.assign(Yht=COUNTS.sum(axis=1)).to_csv(index_label="true"), {}),
    "pivoted": (CELLS.pivot_table(["n"], "pred", "true").to_csv(), {}),
    "numbered crosstab": (
        crosstab("pred", "true")
        .loc[ROCKS, ROCKS]
        .set_axis(range(5))
        .set_axis(range(5), axis=1)
        .to_csv(index_label="pred"),
        {"labels": ROCKS},
    ),
    "margins without labels": (
        bare(crosstab(margins=True).loc[[*ROCKS, "All"], [*ROCKS, "All"]]),
        {"kind": "confusion", "labels": ROCKS},
    ),
    "a row for each case": (CASES.add_prefix("y_").to_csv(), {}),
    "without labels": (bare(COUNTS), {"kind": "confusion", "labels": ROCKS}),
    "numbered": (pd.DataFrame(COUNTS.to_numpy()).to_csv(), {"kind": "confusion", "labels": ROCKS}),
}
DISTANCES = {
    "melted": (MELTED.to_csv(), {}),
    "mash": (bare(MELTED.assign(p=0, shared="12/1000")), {}),
    "mothur": (bare(HALF), {"kind": "distances"}),
    "both names in one cell": (bare(joined(" vs ")), {"kind": "distances"}),
    "both names in one cell, headed": (plain(joined("-")), {}),
    "condensed, from R": (
        pd.DataFrame({"x": squareform(FAR)}).to_csv(),
        {"kind": "distances", "labels": ROCKS},
    ),
    "headed": (plain(HALF.rename(columns={"value": "dist_km"}).assign(n=7)), {}),
    "filtered": (HALF.rename(columns={"value": "distance"}).to_csv(), {}),
    "filtered and numbered": (HALF.replace(NUMBERS).to_csv(), {"kind": "distances", "labels": ROCKS}),
    "value first": (plain(HALF[["value", "Var1", "Var2"]].rename(columns={"value": "Distance"})), {}),
    "chosen column": (plain(MELTED.assign(other=1.5)), {"value_column": "value"}),
    "numbered": (bare(MELTED.replace(NUMBERS)), {"labels": ROCKS}),
    "with means": (FAR.assign(Mean=FAR.sum() / 4).to_csv(), {}),
    "struck out": (FAR.astype(object).mask(np.eye(5) > 0, "***").to_csv(), {"kind": "distances"}),
    "with a key": (FAR.set_axis(range(1, 6), axis=1).reset_index().rename(lambda row: row + 1).to_csv(), {}),
    "single precision": ((FAR + np.triu(FAR) * 2e-7).to_csv(), {}),
    "staircase": (lines(triangle(FAR, str)), {"kind": "distances"}),
    "a title says it": ("Distances in km\n" + FAR.where(np.tri(5, k=-1) > 0).to_csv(), {}),
    "spss": (
        f"Proximity Matrix\nCase,Euclidean Distance\n{FAR.to_csv()}This is a dissimilarity matrix\n",
        {},
    ),
    "spss after its summary": (
        "Case Processing Summary\nValid,,Missing,,Total\nN,Percent,N,Percent,N,Percent\n5,100,0,0,5,100\n\n"
        f"Proximity Matrix\nCase,Euclidean Distance\n{FAR.to_csv()}This is a dissimilarity matrix\n",
        {},
    ),
    "without labels": (bare(FAR), {"labels": ROCKS}),
}
SKEW = np.triu(np.full((5, 5), 0.125), 1) - np.tril(np.full((5, 5), 0.125), -1)
ANI = (NEAR + SKEW).rename_axis(index="Ref_file", columns="Query_file").stack().rename("ANI").reset_index()
SIMILARITIES = {
    "fastani": (bare(ANI.assign(mapped=900, fragments=1000)), {}),
    "skani": (plain(ANI[ANI["ANI"] < 100].assign(Align_fraction_ref=80.5, Ref_name="E. coli")), {}),
    "bioedit": (NEAR.astype(object).mask(np.eye(5) > 0, "ID").to_csv(), {"kind": "similarities"}),
    "each way": ((NEAR + SKEW).to_csv(), {}),
    "percent without a diagonal": (NEAR.where(np.tri(5, k=-1) > 0).to_csv(), {"kind": "similarities"}),
    "staircase": (lines(triangle(NEAR, str)), {"kind": "similarities"}),
    "spss": (f"Proximity Matrix\n{NEAR.replace(100, 0).to_csv()}This is a similarity matrix\n", {}),
}
OBSERVATIONS = {
    "an id": (CORES.assign(LabID=[91, 17, 55, 23, 88, 12, 40]).to_csv(), {}),
    "a sample number": (CORES.assign(**{"Sample No.": range(107, 100, -1)}).to_csv(), {}),
    "a depth": (CORES.assign(**{"Depth (m)": DEPTHS}).to_csv(), {}),
    "a core depth": (CORES.assign(**{"Core depth CSF-A (m)": DEPTHS}).to_csv(), {}),
    "a station": (CORES.assign(Station=[91, 17, 55, 23, 88, 12, 40]).to_csv(), {}),
    "a total beside row numbers": (
        pd.concat([CORES, CORES.sum().to_frame("Total").T]).reset_index(names="rock").to_csv(),
        {},
    ),
    "a lone maximum": (with_rows(Max=CORES.max()), {}),
    "averages, as of a classification report": (
        with_rows(accuracy=CORES.min(), **{"macro avg": CORES.mean(), "weighted avg": CORES.median()}),
        {},
    ),
    "a mean and a spread of any names": (with_rows(**{"x-bar": CORES.mean(), "2 s": 2 * CORES.std()}), {}),
    "a sum of something": (CORES.assign(**{"Sum cations": CORES.sum(axis=1)}).to_csv(), {}),
    "a range": (with_rows(Range=CORES.max() - CORES.min()), {}),
    "a sum of any name": (with_rows(Yhteensä=CORES.sum()), {}),
    "a sum without a name": (with_rows(**{"": CORES.sum()}), {}),
    "stale summaries": (with_rows(Mean=CORES.max(), SD=CORES.min()), {}),
    "a total beside a depth": (CORES.assign(Depth=DEPTHS, Total=CORES.sum(axis=1)).to_csv(), {}),
    "top and base": (CORES.assign(**{"Top [m]": DEPTHS, "BASE_MD": DEPTHS}).to_csv(), {}),
    "a catalogue number": (CORES.assign(**{"Cat. #": [911, 170, 552, 231, 880, 125, 404]}).to_csv(), {}),
    "detection limits": (with_rows(LOD=CORES.min() / 9), {}),
    "row numbers": (CORES.reset_index().to_csv(), {}),
    "an empty first column": (plain(CORES.reset_index().assign(note="")[["note", "rock", *CORES]]), {}),
    "units": (CORES.to_csv().replace("Fe\n", "Fe\n,ppm,mg/kg,%\n"), {}),
    "units, labelled": (CORES.to_csv().replace("Fe\n", "Fe\n(name),(ppm),-,wt%\n"), {}),
    "summaries": (with_rows(Average=CORES.mean(), SD=CORES.std(), Max=CORES.max(), SE=CORES.sem()), {}),
    "a stale mean": (with_rows(Mean=CORES.max()), {}),
    "described": (pd.concat([CORES, CORES.describe()]).to_csv(), {}),
    "a total above": (pd.concat([CORES.sum().to_frame("TOTAL").T, CORES]).to_csv(), {}),
    "a subtotal": (pd.concat([CORES[:3], CORES[:3].sum().to_frame("North Total").T, CORES[3:]]).to_csv(), {}),
    "a column of means": (CORES.assign(Mean=CORES.mean(axis=1).round(1)).to_csv(), {}),
    "pivoted means": (
        CORES.stack().reset_index().pivot_table(0, "rock", "level_1", margins=True).to_csv(),
        {},
    ),
    "sieve sizes": (CORES.rename_axis("site").set_axis([0.063, 0.25, 2], axis=1).to_csv(), {}),
    "samples in columns": (CORES.T.to_csv(), {"transpose": True}),
    "qiime": (
        "# Constructed from biom file\n" + CORES.T.assign(taxonomy="k__B").to_csv(index_label="#OTU ID"),
        {},
    ),
    "mothur": (
        plain(CORES.reset_index(names="Group").assign(label=0.03, numOtus=3).iloc[:, [4, 0, 5, 1, 2, 3]]),
        {},
    ),
}
PRESENCE = {
    f"{yes} and {no!r}": (PRESENT.map({True: yes, False: no}.get).to_csv(), {"metric": "jaccard"})
    for yes, no in [
        ("TRUE", "FALSE"),
        ("x", ""),
        ("Yes", "No"),
        ("+", "-"),
        ("1", ""),
        ("P", "A"),
        ("1.0", ""),
        ("x", "."),
        ("ja", "nein"),
    ]
}
TICKS = PRESENT.map({True: "x", False: ""}.get)
PRESENCE["with totals"] = (TICKS.assign(Total=PRESENT.sum(axis=1)).to_csv(), {"metric": "jaccard"})
PRESENCE["with depths"] = (TICKS.assign(Depth=DEPTHS).to_csv(), {"metric": "jaccard"})
SORTED = {
    "long": (plain(PLACED), {"kind": "sorts"}),
    "long, cards first": (plain(PLACED[["what", "where", "who"]]), {"kind": "sorts"}),
    "long, by card": (plain(PLACED.sort_values("what").rename(columns={"who": "Judge"})), {"kind": "sorts"}),
    "long, no header": (bare(PLACED), {"kind": "sorts"}),
    "exported": (
        plain(PLACED.set_axis(["participant", "card label", "category label"], axis=1).assign(done=1)),
        {},
    ),
    "sideways": (PILES.T.to_csv(), {"kind": "sorts"}),
    "sideways, numbered": (SORTS.T.to_csv(index_label="Card"), {"kind": "sorts"}),
    "wide, no header": (bare(SORTS), {"kind": "sorts", "labels": ROCKS}),
}
KINDS = {
    "confusion": (CONFUSION, dl.cluster_confusion(COUNTS)),
    "distances": (DISTANCES, dl.cluster_distances(FAR)),
    "similarities": (SIMILARITIES, dl.cluster_distances(FAR / 4)),
    "observations": (OBSERVATIONS, dl.cluster(CORES)),
    "presence": (PRESENCE, dl.cluster(PRESENT, metric="jaccard")),
    "sorts": (SORTED, dl.cluster_sorts(SORTS)),
}
EVERY = [(kind, form) for kind, (forms, _) in KINDS.items() for form in forms]


def resaved(text, delimiter, decimal="."):
    saved = io.StringIO()
    rows = (
        [re.sub(r"^(\d+)\.(\d+)$", rf"\1{decimal}\2", cell) for cell in row]
        for row in csv.reader(io.StringIO(text))
    )
    csv.writer(saved, delimiter=delimiter).writerows(rows)
    return saved.getvalue()


def assert_same(tree, expected):
    assert sorted(tree.labels) == sorted(expected.labels)
    found, wanted = (
        dl.describe(each).loc[list(expected.labels), list(expected.labels)] for each in (tree, expected)
    )
    assert np.allclose(found, wanted, rtol=1e-5)


def read(path, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dl.InputWarning)
        return dl.read_tree(path, **options)


@pytest.mark.parametrize(("kind", "form"), EVERY)
@pytest.mark.slow
def test_each_form_gives_the_right_tree(file, kind, form):
    forms, expected = KINDS[kind]
    text, options = forms[form]
    assert_same(read(file(text), **options), expected)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "form"), EVERY)
def test_each_form_however_it_is_saved(file, workbook, kind, form):
    forms, expected = KINDS[kind]
    text, options = forms[form]
    for content in (
        resaved(text, "\t").encode("utf-16"),
        resaved(text, ";", ",").replace("→", "->").replace("↓", "").encode("cp1252"),
        ("Table 4\n\n" + text).encode("utf-8-sig"),
    ):
        assert_same(read(file(content), **options), expected)
    assert_same(read(workbook(data=list(csv.reader(io.StringIO(text)))), **options), expected)


@pytest.mark.parametrize(
    ("text", "kind", "options"),
    [
        (crosstab("pred", "true", margins=True).to_string(), "confusion", {}),
        (str(COUNTS.to_numpy()), "confusion", {"kind": "confusion", "labels": ROCKS}),
        (repr(COUNTS.to_numpy()), "confusion", {"kind": "confusion", "labels": ROCKS}),
        (FAR.to_string(line_width=30), "distances", {}),
        (CORES.rename_axis(None).to_string(), "observations", {}),
        (CORES.to_string(), "observations", {}),
        (CELLS.to_string(), "confusion", {}),
        (f">>> far\n{FAR.to_string()}\n>>> ", "distances", {}),
        (
            "|" + FAR.to_csv(sep="|").replace("\n", "|\n|").replace("\n", "\n" + "|---" * 6 + "|\n", 1)[:-1],
            "distances",
            {},
        ),
        (
            "  5\n"
            + "".join(f"{name:10} {a} {b}\n  {c} {d}\n  {e}\n" for name, a, b, c, d, e in FAR.itertuples()),
            "distances",
            {},
        ),
        (
            "\t5\n" + "".join("\t".join(map(str, [row[-1], *row[:-1]])) + "\n" for row in triangle(FAR, str)),
            "distances",
            {},
        ),
        (
            "5\n" + "".join("\t".join(map(str, [row[-1], *row[:-1]])) + "\n" for row in triangle(NEAR, str)),
            "similarities",
            {"kind": "similarities"},
        ),
    ],
    ids=[
        "crosstab",
        "numpy",
        "numpy's repr",
        "in blocks",
        "frame",
        "frame with a named index",
        "frame with text",
        "console",
        "markdown",
        "phylip",
        "mash triangle",
        "fastani matrix",
    ],
)
def test_printouts(file, text, kind, options):
    assert_same(read(file(text, "printed.txt"), **options), KINDS[kind][1])
    if not text.startswith(("[", "array", ">>>")):
        assert_same(read(file(f"Second run\n\n{text}", "printed.txt"), **options), KINDS[kind][1])


def test_what_r_prints_and_writes(run_r, file):
    printed = run_r(
        f"""x <- as.matrix(read.csv(text = '{CORES[:5].to_csv().replace("è", "e")}', row.names = 1))
        counts <- matrix(c({",".join(map(str, COUNTS.to_numpy().flat))}), 5)
        dimnames(counts) <- list(Prediction = rownames(x), Reference = rownames(x))
        counts <- as.table(counts); d <- round(dist(x), 3); options(width = 30)
        for (shown in list(d, as.matrix(d), counts, addmargins(counts))) {{ print(shown); cat("@") }}
        print(d, diag = TRUE); cat("@")
        options(width = 80); print(d); cat("@"); print(ftable(counts)); cat("@")
        write.csv(as.data.frame(counts)); cat("@"); write.table(as.matrix(d))"""
    )
    for text, kind in zip(printed.replace("Gres", "Grès").split("@"), "ddccddccd", strict=True):
        assert_same(read(file(text, "r.txt")), KINDS["distances" if kind == "d" else "confusion"][1])


def test_the_whole_of_carets_report(file):
    table = COUNTS.T.rename_axis(columns="Prediction").to_string()
    report = (
        f"Confusion Matrix and Statistics\n\n   Reference\n{table}\n\nOverall Statistics\n\n Accuracy : 0.6\n"
    )
    for text in (report, re.sub("(?m)^", "## ", report)):
        assert_same(read(file(text, "caret.txt")), KINDS["confusion"][1])


def test_names_that_touch_their_numbers_and_clustals_identities(file):
    phylip = (
        "3\nSalmonella0.0000 0.1000 0.2000\nEscherichi0.1000 0.0000 0.3000\nVibrio    0.2000 0.3000 0.0000"
    )
    assert dl.read_table(file(phylip)).loc["Salmonella"].tolist() == [0, 0.1, 0.2]
    clustal = "#\n#  Percent Identity  Matrix\n#\n\n  1: a  100.00  45.10\n  2: b   45.10 100.00\n"
    assert dl.read_tree(file(clustal)).heights[-1] == pytest.approx(54.9)


@pytest.mark.parametrize("wrap", ["NO", "YES"])
def test_well_logs(file, wrap):
    gap = "\n " if wrap == "YES" else " "
    rows = changed(-1).astype(str).to_numpy().tolist()
    text = (
        f"Well 2\n# made up\n~V\nVERS. 2.0 :\nWRAP. {wrap} :\n~Well\nNULL. -1 :\n"
        "~Curve\nMD.M :\nCa.PPM "
        ":\nMg.PPM :\nFe.% :\n~A\n"
    ) + "".join(f"{depth}{gap}{' '.join(row)}\n" for depth, row in zip(DEPTHS, rows, strict=True))
    path = file(text, "well.las")
    with pytest.raises(dl.InputError, match=r"2 missing values, at row '1503.50', column 'Mg'"):
        dl.read_tree(path)
    assert_same(read(path, missing="drop_columns"), dl.cluster(CORES.set_axis(DEPTHS).drop(columns="Mg")))


@pytest.mark.parametrize(
    ("value", "named", "options", "meant"),
    [
        (-9999, "missing_codes", {"missing": "pairwise"}, np.nan),
        (-999.25, "missing_codes", {"missing_codes": "none"}, -999.25),
        (999, "missing_codes", {"missing_codes": 999, "missing": "pairwise"}, np.nan),
        ("<0.5", "below_detection", {"below_detection": "half"}, 0.25),
        ("> 80", "below_detection", {"below_detection": "zero"}, 80),
        ("b.d.l.", "below_detection", {"below_detection": "zero"}, 0),
    ],
)
@pytest.mark.filterwarnings("error::dendrolab.InputWarning")
def test_marks_among_numbers_name_their_option(file, value, named, options, meant):
    path = file(changed(value).to_csv())
    with pytest.raises((dl.InputError, dl.InputWarning), match=f"{named}="):
        dl.read_tree(path)
    warnings.simplefilter("ignore")
    assert_same(read(path, **options), dl.cluster(changed(meant).astype(float), missing="pairwise"))


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        (bare(HALF), {}, 'kind="distances" or kind="similarities"'),
        (bare(HALF[1:]), {"kind": "distances"}, 'lacks 1 of the 10 pairs.*missing="farthest"'),
        (
            bare(pd.concat([HALF, HALF[:1].assign(value=1.5)])),
            {"kind": "distances"},
            "again with another value",
        ),
        (plain(MELTED.assign(other=1.5)), {}, "value_column="),
        (CORES.T.to_csv(index_label="Element"), {}, "transpose=True"),
        (crosstab(normalize="columns").to_csv(), {}, "each prediction that sums to 1"),
        (with_rows(Gemiddelde=CORES.mean()), {}, "'Gemiddelde', is the mean"),
        (CORES.assign(Depth=[900, 20, 450, 1300, 75, 610, 33]).to_csv(), {}, 'text_columns="Depth"'),
        (changed(-1).to_csv(), {}, 'missing_codes="-1"'),
        (changed(-888).to_csv(), {}, 'missing_codes="-888"'),
        (changed(9.96921e36).to_csv(), {}, r"9.96921e\+36 was read as a missing value"),
        (CORES.assign(Easting=CORES["Ca"] * 100).to_csv(), {}, 'text_columns="Easting"'),
        (CORES.assign(Elevation=DEPTHS).to_csv(), {}, 'text_columns="Elevation"'),
        (bare(MELTED.replace(NUMBERS).assign(p=0.5)), {}, "value_column="),
        (CORES.assign(Messung=range(2001, 2008)).to_csv(), {}, "even steps"),
        (CORES.assign(Zn=1).T.add_suffix("-1").to_csv(), {}, "transpose=True"),
        (bare(PLACED.assign(where=SORTS.to_numpy().ravel())), {"kind": "sorts"}, "which column is which"),
        (with_rows(Mean=CORES.max()), {}, "'Mean' is named like a summary"),
        (CORES.set_axis([0.063, 0.25, 2], axis=1).to_csv(), {}, "header=True or header=False"),
        (plain(CORES.assign(t=np.arange(7) / 4)[["t", "Ca"]]), {}, "even steps"),
        (FAR.to_csv(index_label="Similarity"), {}, 'kind="distances" or kind="similarities"'),
        (FAR.replace(FAR.max().max(), 999).to_csv(), {}, 'missing_codes="999"'),
        (NEAR.replace(NEAR.min().min(), -999).to_csv(), {}, "missing value"),
        (FAR.to_csv(), {"metric": "cosine"}, 'no use for metric="cosine"'),
        (FAR.to_csv(), {"labels": list("abcde")}, "labels= was not used"),
        (bare(FAR), {"labels": list("abc")}, "3 names for 5 objects"),
        (plain(SORTS.stack().reset_index()), {}, 'kind="observations" or kind="sorts"'),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
@pytest.mark.filterwarnings("error::dendrolab.InputWarning")
def test_a_doubt_is_named(file, text, options, said):
    with pytest.raises((dl.InputError, dl.InputWarning), match=said):
        dl.read_tree(file(text), **options)


def test_numbered_classes_of_which_one_is_never_predicted(file):
    text = "true,1,2,3\n0,5,2,1\n1,30,2,4\n2,3,40,1\n3,2,2,50\n"
    table = dl.read_table(file(text))
    assert table.index.tolist() == list("0123") and table.loc["0"].tolist() == [5, 2, 1]


@pytest.mark.parametrize("header", [True, False])
def test_a_triangle_whose_labels_are_numbers(file, header):
    far = FAR.set_axis(ids := [101, 205, 33, 47, 58]).set_axis(ids, axis=1)
    text = far.where(np.tri(5, k=-1) > 0).to_csv(header=header)
    assert_same(read(file(text), kind="distances"), dl.cluster_distances(far))


def test_numbers_in_labels_do_not_make_spaces_the_delimiter(file):
    rows = [f"P{who},{pile},Card {card}" for who in (1, 2) for card, pile in enumerate("AABBC", 1)]
    assert read(file("\n".join(rows)), kind="sorts").labels == tuple(f"Card {card}" for card in range(1, 6))


@pytest.mark.filterwarnings("ignore:.*gives the labels")
def test_a_first_column_of_ids_gives_the_labels(file):
    table = CORES.set_axis([911, 170, 552, 231, 880, 125, 404])
    assert_same(dl.read_tree(file(table.to_csv(index_label="Lab No"))), dl.cluster(table))


@pytest.mark.filterwarnings("error::dendrolab.InputWarning")
@pytest.mark.parametrize("columns", ["a b c d", "v0 v1 v2", "x1 x2 x3 x4 x5"])
def test_small_whole_numbers_are_no_list_of_pairs(file, columns):
    for seed, n_rows in enumerate([10, 15, 20]):
        scores = np.random.default_rng(seed).integers(1, 6, (n_rows, len(columns.split())))
        table = pd.DataFrame(scores, columns=columns.split())
        assert dl.read_tree(file(table.to_csv())) == dl.cluster(table)


def test_pairs_beyond_a_cutoff(file):
    listed = HALF[HALF["value"] < HALF["value"].max()]
    with pytest.warns(dl.InputWarning, match="1 missing pair taken as"):
        tree = dl.read_tree(file(bare(listed)), "distances", missing="farthest")
    assert_same(tree, dl.cluster_distances(FAR.clip(upper=listed["value"].max())))


def test_gower_reads_categories_and_gaps(file):
    mixed = (
        changed(np.nan)
        .astype(float)
        .assign(hue=["red", "grey", None, "grey", "red", "tan", "tan"], hard=PRESENT["fossil u"])
    )
    with pytest.warns(dl.InputWarning, match="3 missing values") as said:
        tree = dl.read_tree(file(mixed.to_csv(na_rep="NA")), metric="gower")
    assert len(said) == 1
    with pytest.warns(dl.InputWarning):
        assert_same(tree, dl.cluster(mixed, metric="gower"))


@pytest.mark.filterwarnings("error::dendrolab.InputWarning")
def test_keep_overrules_a_name(file):
    table = CORES.assign(depth=list(map(float, DEPTHS)))
    table.loc["Total"] = table.sum()
    path, expected = file(table.to_csv()), dl.cluster_distances(pdist(table), labels=table.index)
    assert_same(dl.read_tree(path, keep=["Total", "depth"]), expected)
    assert_same(dl.cluster(dl.read_table(path, keep=["Total", "depth"])), expected)


@pytest.mark.filterwarnings("error::dendrolab.InputWarning")
def test_names_that_only_sound_like_summaries_or_ids(file):
    table = CORES.set_axis(["SD", "Max", "SE", "N", "ALL", "Sum", "Var"]).set_axis(
        ["LIPID", "bill depth", "total"], axis=1
    )
    assert_same(dl.read_tree(file(table.to_csv())), dl.cluster(table))


@pytest.mark.slow
@pytest.mark.filterwarnings("error::dendrolab.InputWarning")
@pytest.mark.parametrize("name", ["iris", "wine", "digits", "breast_cancer"])
def test_quiet_on_scikit_learns_data(file, name):
    from sklearn import datasets

    table = getattr(datasets, f"load_{name}")(as_frame=True).data[:400]
    for index in (True, False):
        assert dl.read_tree(file(table.to_csv(index=index))) == dl.cluster(table)
