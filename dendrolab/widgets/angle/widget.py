"""A slider for the angle of the branching embedding."""

from functools import partial

import ipywidgets
from matplotlib.figure import Figure

from ...embedding import Angle, check_angle, embed, has_goodness, score_angles
from ...errors import check_number
from ...plot.content.leaf_colors import ByLabel, Palette
from ...plot.figures.scatters import embedding
from ...plot.painting.figure import figure_bytes
from ...tree import TreeLike, as_tree
from ..shell.base import InteractiveView, row


class AngleExplorer(InteractiveView):
    """The embedding of a tree at the angle that a slider sets, with both measures of its goodness.

    Parameters
    ----------
    tree : Dendrogram or linkage matrix
    angle : float or str
        Anything that `embed` takes, with degrees from 0 to 180.
    method, seed
        As for `embed`.
    color, palette
        As for `plot.embedding`.

    Attributes
    ----------
    points : pandas.DataFrame
        The present embedding.

    Examples
    --------
    >>> explorer = dl.widgets.AngleExplorer(dl.datasets.lithofacies()["geologist"])
    >>> explorer.angle = 30
    >>> explorer.points.shape
    (20, 2)
    """

    def __init__(
        self,
        tree: TreeLike,
        angle: Angle = 15,
        *,
        method: str = "average",
        color: ByLabel | None = None,
        palette: Palette = None,
        seed: int = 0,
    ) -> None:
        super().__init__()
        self._tree, self._method, self._seed = as_tree(tree), method, seed
        self._draw = partial(embedding, color=color, palette=palette)
        self._rule = ipywidgets.Dropdown(
            options=("fixed", "even", "random"), description="Angle", layout={"width": "190px"}
        )
        self._degrees = ipywidgets.FloatSlider(
            15, min=0, max=180, step=1, description="Degrees", readout_format=".0f", continuous_update=False
        )
        fitted = {"max_width": "100%", "object_fit": "contain", "object_position": "left top"}
        self._picture = ipywidgets.Image(format="png", layout=fitted | {"height": "515px"})
        self.angle = angle
        self._watch(self._rule, self._follow)
        self._watch(self._degrees, self._follow)
        best = self._button(
            "Best angle", lambda: setattr(self, "angle", "auto"), "Try 5 to 90 degrees, and keep the best"
        )
        self._arrange(row(self._rule, self._degrees, best), self._picture)

    @property
    def angle(self) -> Angle:
        """Degrees, ``"even"`` or ``"random"``. Assigning ``"auto"`` finds the best number of degrees."""
        return self._angle

    @angle.setter
    def angle(self, wanted: Angle) -> None:
        if not isinstance(wanted := check_angle(wanted, ("auto",)), str):
            check_number(wanted, "angle", 0, 180)
        points = embed(self._tree, wanted, method=self._method, seed=self._seed)
        angle = points.attrs["angle"]
        title = self._describe(angle)
        self._picture.value = figure_bytes(self._draw(points, title=title), "png", dpi=160)
        self._angle: Angle = angle
        self._title, self.points = title, points
        self._degrees.disabled = isinstance(angle, str)
        if not isinstance(angle, str):
            self._degrees.value = angle  # before the rule, as "fixed" stands for these degrees
        self._rule.value = angle if isinstance(angle, str) else "fixed"

    def _follow(self, choice: Angle) -> None:
        if (wanted := self._degrees.value if choice == "fixed" else choice) != self._angle:
            self.angle = wanted

    def _describe(self, angle: Angle) -> str:
        name = f"{angle.capitalize()} angles" if isinstance(angle, str) else f"{angle:g}°"
        if not has_goodness(self._tree):
            return name
        scores = score_angles(self._tree, [angle], method=self._method, seed=self._seed)
        judged = scores.attrs["leaves"]
        sample = f"\n(on a sample of {judged:,} leaves)" if judged < self._tree.n_leaves else ""
        cophenetic, kinship = scores.iloc[0]
        return f"{name}: cophenetic {cophenetic:.3f}, kinship {kinship:.3f}{sample}"

    def figure(self) -> Figure:
        """Draw the present embedding.

        Returns
        -------
        matplotlib.figure.Figure
        """
        return self._draw(self.points, title=self._title)
