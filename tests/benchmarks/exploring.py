"""The clustered heat map beside seaborn's clustermap, and exploring a table of 100,000 rows."""

from measuring import in_new_process, print_table

SETUP = """
import io, numpy as np, pandas as pd, seaborn as sns, dendrolab as dl
dl.plot.heatmap, dl.profile
rng = np.random.default_rng(0)
centres = 3 * rng.normal(size=(6, {1}))
table = pd.DataFrame(rng.normal(size=({0}, {1})) + centres[np.arange({0}) % 6])
rows, columns = dl.cluster(table, "ward", progress=False), dl.cluster_distances(table.corr().rsub(1).round(9))
"""
OURS = (
    "dl.plot.heatmap(table, tree=rows, column_tree=columns, k=6, standardize=True)"
    ".savefig(io.BytesIO(), format={!r}, dpi=300)"
)
THEIRS = (
    "sns.clustermap(table, row_linkage=rows.to_linkage(), col_linkage=columns.to_linkage(), z_score=1)"
    ".savefig(io.BytesIO(), format={!r}, dpi=300)"
)
LARGE = {
    "heat map, as PNG": OURS.format("png"),
    "profile": "dl.profile(rows, table, k=6)",
    "choose_k, with 19 simulations": "dl.choose_k(rows, table, simulations=19, progress=False)",
    "ensemble of 5 trees": "dl.ensemble(table, 5, method='ward', progress=False)",
}


def beside_clustermap():
    for format in ("png", "pdf"):
        ours, theirs = (
            in_new_process(SETUP.format(5000, 50), each.format(format))[0] for each in (OURS, THEIRS)
        )
        yield f"5,000 by 50, as {format.upper()}", f"{ours:.1f} s", f"{theirs:.1f} s", "3 s, and faster"


def large():
    for work, code in LARGE.items():
        seconds, megabytes, _ = in_new_process(SETUP.format(100_000, 6), code)
        yield work, f"{seconds:.1f} s", f"{megabytes:,.0f} MB"


if __name__ == "__main__":
    print_table(("Clustered heat map", "dendrolab", "clustermap", "Target"), beside_clustermap())
    print_table(("100,000 by 6", "Time", "Peak memory"), large())
