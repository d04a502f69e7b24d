"""The ``logs`` command."""

import argparse

from ..errors import InputError, listed
from . import outputs
from .inputs import PER_FILE, TABLE_OPTIONS, reading_options

SUMMARY = "draw a well log, and divide it into zones"
DESCRIPTION = """Draw the curves and classes of a LAS file, or of a table that starts with the depth.
With -k, neighbouring rows are merged into zones by Ward's method."""
EXAMPLES = "dendrolab logs well.las -k 6 --standardize --columns GR,RHOB -o well.pdf -o zones.csv"


def add_flags(parser: argparse.ArgumentParser) -> None:
    """Add the command's own flags."""
    outputs.add_output_flags(parser, "write the figure (.pdf, .svg, .png) or each row's zone (.csv)")
    parser.add_argument("-k", "--k", type=int, metavar="N", help="the number of zones")
    parser.add_argument("--title", metavar="TEXT", help="a title above the figure")
    outputs.add_page_flags(parser.add_argument_group("figure"))


def run(arguments: argparse.Namespace) -> int:
    """Read, zone, write and report."""
    from ..clustering import cluster
    from ..io import read_table

    plan, given = outputs.planned_outputs(arguments, ("figure", "table")), reading_options(arguments)
    if len(arguments.files) > 1 or not (plan or arguments.k):
        raise InputError("Give one file, and -o FILE.pdf for its figure or -k N for its zones.")
    given |= {name: given[name][-1] for name, _, _ in PER_FILE.values() if name in given}
    reading = {name: given[name] for name in TABLE_OPTIONS & set(given)}
    reading.setdefault("label_column", 1)
    drawn = table = read_table(arguments.files[0], **reading)
    tree, spans, lines = None, {}, []
    if arguments.k is not None:
        how = given.get("method", "ward"), given.get("metric", "euclidean"), arguments.standardize
        tree = cluster(table.select_dtypes("number"), *how, ordered=True, missing="drop_rows")
        zones = tree.cut(arguments.k, like=tree.labels).convert_dtypes()
        spans = {int(zone): (own.index[0], own.index[-1]) for zone, own in zones.groupby(zones)}
        table = table.rename(columns={"zone": "zone as read"}).assign(zone=zones)
        units = "as z-scores" if arguments.standardize else "in their own units, for want of --standardize"
        lines = [f"Zones of {listed(tree.recipe['columns'])}, {units}:"]
        lines += [f"{zone}: {first} to {last}" for zone, (first, last) in spans.items()]
    look = {"title": arguments.title} | outputs.page_options(arguments)
    outputs.write_outputs(plan, table=table, figure=lambda plot: plot.logs(drawn, tree, arguments.k, **look))
    read = f"{arguments.files[0]}: {len(drawn):,} rows of {listed(drawn.columns)}"
    return outputs.show(arguments, [read], (), lines, lambda: {"zones": spans})
