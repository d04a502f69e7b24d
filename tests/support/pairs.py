"""Real pairs of trees, with their crossings at the start and as an independent solver minimised them."""

from scipy.stats import zscore
from sklearn import datasets

import dendrolab as dl

CLUSTERED = {
    "Iris, single and complete": (8_905, 254),
    "breast cancer, single and complete": (62_289, 14_132),
    "breast cancer, average and ward": (100_514, 18_580),
    "digits, average and ward": (367_207, 65_228),
    "digits, single and complete": (695_179, 280_666),
}
CORPUS = {
    "gopher_lice": ("gophers", "lice", 8, 8),
    "fig_wasps": ("pollinators", "parasites", 31, 2),
    "bat_coronavirus": ("bats", "viruses", 11, 0),
    "amphipod_trematode": ("amphipods", "trematodes", 440, 75),
    "orchids": ("nuclear", "plastid", 214, 9),
    "flu_h3n2_newyork": ("HA", "NA", 1_059, 124),
    "flu_swine_h1": ("HA", "NA", 831_536, 111_471),
}


def clustered_pair(name):
    data, linkages = name.split(", ")
    table = getattr(datasets, "load_" + data.lower().replace(" ", "_"))().data
    table = zscore(table) if data == "breast cancer" else table
    return dl.Tanglegram(*(dl.cluster(table, linkage) for linkage in linkages.split(" and ")))


def corpus_pair(corpus, name):
    folder = corpus / "pairs" / name
    links = dl.read_links(folder / "links.csv", header=True) if (folder / "links.csv").exists() else None
    return dl.Tanglegram(*(dl.read_tree(folder / f"{side}.nwk") for side in CORPUS[name][:2]), links)
