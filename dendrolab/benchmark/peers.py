"""Other packages' untangling, run in a process of its own and recounted by us.

A driver reads a pair a line: both linkage matrices, then both trees as Newick, with tabs between. It answers
with the seconds of the untangling call and four leaf orders (both trees as it read them, both as it left
them), or with an error message. Leaves travel as ``t0``, ``t1``, ..., so a user's labels never reach a peer.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from importlib import metadata
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from ..errors import check_choice, check_integer
from ..tanglegram import Tanglegram
from ..tree import Dendrogram
from .cache import Cell
from .pairs import Merges, as_list, practice_pair, scores


class Peer(NamedTuple):
    """A package's `language`, the `method` of it that runs, and a size that takes it a few seconds."""

    language: str
    method: str
    max_leaves: int


PEERS: Mapping[str, Peer] = MappingProxyType(
    {
        "dendextend": Peer("R", "step2side", 40),
        "phytools": Peer("R", "cophylo", 60),
        "tanglegram": Peer("Python", "step2side", 300),
        "dotanglegram": Peer("Python", "displacement", 60),
    }
)

Peers = Iterable[str] | Mapping[str, int]

_START_UP_SECONDS = 120
_R_VERSION = "given <- commandArgs(TRUE); writeLines(format(packageVersion(given[1])), given[3])"


def size_limits(peers: Peers) -> dict[str, int]:
    """The most leaves for each peer: as given in a dict, or else its own `max_leaves`."""
    names = as_list(peers, "peers", "['dendextend'], or a dict of sizes")
    limits = {name: PEERS[check_choice(name, PEERS, "Each of peers")].max_leaves for name in names}
    if isinstance(peers, Mapping):
        return {name: check_integer(peers[name], f"The most leaves for {name}") for name in limits}
    return limits


def peer_versions(peers: Iterable[str] = tuple(PEERS)) -> dict[str, str | None]:
    """The installed version of each peer, or None if it is absent. No peer is imported.

    Parameters
    ----------
    peers : list of str
        Names in `PEERS`.

    Returns
    -------
    dict

    Examples
    --------
    >>> list(dl.benchmark.peer_versions(["tanglegram"]))
    ['tanglegram']
    """
    return {name: _version(name) for name in size_limits(peers)}


def _version(name: str) -> str | None:
    if PEERS[name].language == "R":
        answers, _ = ask([_rscript(), "-e", _R_VERSION, name], b"", _START_UP_SECONDS)
        return answers[0] if answers else None
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def _rscript() -> str:
    return shutil.which("Rscript") or "Rscript"


def run_peer(name: str, pairs: Sequence[Merges], time_limit: float) -> list[Cell]:
    """A cell for each pair, from one process that may take `time_limit` seconds a pair in all."""
    script, is_r = Path(__file__).with_name("peer_driver"), PEERS[name].language == "R"
    driver = [_rscript(), f"{script}.R"] if is_r else [sys.executable, "-P", f"{script}.py"]
    questions = "".join(map(_as_line, [practice_pair(6), *pairs])).encode()
    answers, cause = ask([*driver, name], questions, _START_UP_SECONDS + time_limit * len(pairs))
    cells = [_recounted(pair, line) for pair, line in zip(pairs, answers[1:], strict=False)]
    return cells + [{"error": cause} for _ in pairs[len(cells) :]]


def ask(command: list[str], questions: bytes, seconds: float | None, **options: Any) -> tuple[list[str], str]:
    """Run ``command QUESTIONS ANSWERS``. Gives the whole lines of its answers, and why any are lacking."""
    # A fixed hash seed makes the order of a Python peer's sets, and so its layouts, repeat.
    options["env"] = os.environ | {"PYTHONHASHSEED": "0", "MPLBACKEND": "Agg"}
    with tempfile.TemporaryDirectory(prefix="dendrolab-") as folder:
        asked, answers, log = (Path(folder, file) for file in ("questions", "answers", "log"))
        asked.write_bytes(questions)
        answers.touch()
        try:
            with log.open("wb") as errors:
                options |= {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": errors}
                code = subprocess.call([*command, asked, answers], timeout=seconds, **options)
            lines = map(str.strip, log.read_text("utf-8", "replace").splitlines())
            said = [line for line in lines if line and line != "Execution halted"]
            cause = said[-1] if said else f"it ended with status {code} and no answer"
        except subprocess.TimeoutExpired:
            cause = f"it was stopped after {seconds:,.0f} s"
        except OSError as error:
            cause = f"it could not start: {error.strerror}"
        return answers.read_text("utf-8", "replace").split("\n")[:-1], cause


def _stand_ins(pair: Merges) -> list[Dendrogram]:
    labels = [f"t{leaf}" for leaf in range(pair.n_leaves)]
    return [Dendrogram.from_linkage(merges, labels) for merges in pair]


def _as_line(pair: Merges) -> str:
    matrices = [" ".join(map(repr, merges.ravel().tolist())) for merges in pair]
    return "\t".join(matrices + [tree.to_newick() for tree in _stand_ins(pair)]) + "\n"


def _recounted(pair: Merges, line: str) -> Cell:
    first, *fields = line.split("\t")
    if len(fields) != 4:
        return {"error": first or "it gave an empty answer"}
    trees, orders = _stand_ins(pair), [tuple(field.split()) for field in fields]
    if [tree.leaves for tree in trees] != orders[:2]:
        return {"error": "it did not start from the layout that it was given"}
    left, right = map(_rotated_to, trees, orders[2:])
    if left is None or right is None:
        return {"error": "its layout is not a rotation of the trees"}
    return scores(Tanglegram(left, right)) | {"seconds": float(first)}


def _rotated_to(tree: Dendrogram, leaves: tuple[str, ...]) -> Dendrogram | None:
    if sorted(leaves) != sorted(tree.labels):
        return None
    places = np.argsort([tree.leaf_ids[label] for label in leaves])
    rotated = tree.sort_children(tree.sum_leaves(places) / tree.sizes)
    return rotated if rotated.leaves == leaves else None
