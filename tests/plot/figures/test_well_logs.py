import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import dendrolab as dl
from dendrolab.cli import main

from support.figures import anchor, lines, parts, text_faults, words

DEPTHS = np.array([10, 11, 12, 13, 15, 17, 19, 20, 21, 22, 23, 24], dtype=float)
WELL = pd.DataFrame(
    {
        "GR": [30, 31, 30, 33, 90, 92, 91, 95, 55, 56, 54, 58],
        "true": ["sand"] * 4 + ["shale"] * 4 + ["marl"] * 4,
        "predicted": ["shale"] * 8 + [None] + ["sand"] * 3,
    },
    pd.Index(DEPTHS, name="depth (m)"),
)
ZONES = dl.cluster(WELL[["GR"]], "ward", ordered=True)


def depth_at(figure, pixels):
    """By the numbers on the depth's own scale."""
    ticks = [tick for tick in parts(figure, "tick") if anchor(tick)[0] == anchor(parts(figure, "tick")[0])[0]]
    ticks = ticks[1:-1]  # the outer ones may be moved to stay on the paper
    return np.polyval(
        np.polyfit([anchor(t)[1] for t in ticks], [float(t.get_text()) for t in ticks], 1), pixels
    )


def boxes(figure, band):
    """The top, the base and the colour of each."""
    drawn = parts(figure, "band")[band]
    spans = [
        depth_at(figure, drawn.get_transform().transform(path.vertices)[:, 1]) for path in drawn.get_paths()
    ]
    colors = map(to_hex, drawn.get_facecolor())
    return [
        (round(span.min(), 3), round(span.max(), 3), color) for span, color in zip(spans, colors, strict=True)
    ]


@pytest.mark.parametrize("table", [WELL, WELL.iloc[::-1], WELL.rename(index=str)])
def test_curves_classes_and_zones_stand_at_their_depths(table):
    figure = dl.plot.logs(table, tree=ZONES, k=3)
    ((curve, _),) = lines(figure, "curve")
    assert depth_at(figure, curve[:, 1]) == pytest.approx(DEPTHS)
    assert np.corrcoef(curve[:, 0], WELL["GR"])[0, 1] == pytest.approx(1)
    sand, shale, _ = boxes(figure, 0)
    assert boxes(figure, 1) == [(9.5, 20.5, shale[2]), (21.5, 24.5, sand[2])]
    assert [box[:2] for box in boxes(figure, 2)] == [(9.5, 14), (14, 20.5), (20.5, 24.5)]
    leaves = [line[0] for line, _ in lines(figure, "branches")][: len(WELL)]
    assert depth_at(figure, np.array(leaves)[:, 1]) == pytest.approx(DEPTHS)


def test_zones_are_numbered_and_coloured_as_elsewhere_also_in_a_part_of_the_well():
    upward = dl.cluster(WELL[["GR"]].iloc[::-1], "ward", ordered=True)
    with dl.plot.set_defaults(dl.plot.Style()):
        dl.plot.dendrogram(ZONES, k=3)
        figure = dl.plot.logs(WELL.loc[15:], tree=upward, k=3)
        colors = dl.plot.colors_of(upward.cut(3, like=upward.labels))
    assert words(figure, "zone") == ["2", "1"]
    assert [box[2] for box in boxes(figure, -1)] == [colors[2].lower(), colors[1].lower()]
    assert colors[1] == dl.plot.PALETTE[2]


def test_gaps_stay_blank_and_what_is_left_out_is_noted():
    table = pd.DataFrame({"GR": np.arange(41.0), "rock": "sand"}, [*range(20), 60, *range(100, 120)])
    figure = dl.plot.logs(table)
    assert [box[:2] for box in boxes(figure, 0)] == [(-0.5, 19.5), (59.5, 60.5), (99.5, 119.5)]
    assert len(parts(figure, "lone readings")[0].get_xdata()) == 1
    scattered = dl.plot.logs(WELL, tree=dl.cluster(WELL[["GR"]].iloc[1:]), k=3)
    assert len(dl.plot.notes(scattered)) == 2 and not parts(scattered, "branches")


@pytest.mark.slow
@pytest.mark.parametrize("width", [8, 15])
def test_it_fits_a_page(width):
    curves = {f"$curve_{number} of many$": WELL["GR"] * 10.0**number for number in range(-6, 8)}
    table = WELL.assign(flat=1.0, empty=np.nan, **curves)
    figure = dl.plot.logs(
        table, ZONES, 3, title="A well", style=dl.plot.Style(width_cm=width, max_height_cm=12)
    )
    assert figure.get_size_inches() * 2.54 == pytest.approx([width, 12])
    assert not text_faults(figure) and len(dl.plot.notes(figure)) == 1


@pytest.mark.parametrize(
    ("table", "options", "named"),
    [(WELL.set_index("true"), {}, "'sand'"), (WELL.head(1), {}, "10.0"), (WELL, {"k": 2}, "k=")],
)
def test_bad_input_is_refused(table, options, named):
    with pytest.raises(dl.InputError, match=named):
        dl.plot.logs(table, **options)


@pytest.mark.slow
def test_a_las_file_from_the_shell(tmp_path, capsys):
    rows = [
        f"{depth:.2f} {-999.25 if depth == 12 else value} 2.{value}" for depth, value in WELL["GR"].items()
    ]
    header = (
        "~Version\nVERS. 2.0 :\nWRAP. NO :\n~Well\nNULL. -999.25 :\n~Curve\nDEPT.M :\nGR.API :\nRHOB. :\n~A\n"
    )
    (well := tmp_path / "well.las").write_text(header + "\n".join(rows))
    written = ["-o", str(tmp_path / "well.svg"), "-o", str(tmp_path / "zones.csv")]
    assert main(["logs", str(well), "-k", "3", "--standardize", "--json", *written]) == 0
    zones = json.loads(capsys.readouterr().out)["zones"]
    assert zones == {"1": ["10.00", "13.00"], "2": ["15.00", "20.00"], "3": ["21.00", "24.00"]}
    assert pd.read_csv(tmp_path / "zones.csv")["zone"].fillna(0).tolist() == [1, 1, 0, 1] + [2] * 4 + [3] * 4
    assert "RHOB" in (tmp_path / "well.svg").read_text()
    assert main(["logs", str(well)]) == 1
