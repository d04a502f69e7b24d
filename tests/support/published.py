"""The published methods as the texts state them, rescoring the whole layout for every rotation."""

import numpy as np

import dendrolab as dl


class Rescoring:
    """A layout is a pair of binary trees with equal labels. Rows count from the first merge, as in SciPy."""

    def __init__(self, left, right, p=2):
        self.start, self.p, self.n = (left, right), p, left.n_leaves
        self.depth = None

    def score(self, layout):
        return round(dl.entanglement(*layout, p=self.p), 12)

    def turned(self, layout, left_row=None, right_row=None):
        rows = left_row, right_row
        return tuple(
            t if row is None else t.rotate(self.n + row) for t, row in zip(layout, rows, strict=True)
        )

    def four(self, layout, i, j):
        return [layout, self.turned(layout, i), self.turned(layout, None, j), self.turned(layout, i, j)]

    def accept(self, layout, moves):
        lowest = self.score(layout)
        for move in moves:
            trial = self.turned(layout, *move)
            if (score := self.score(trial)) < lowest:
                layout, lowest = trial, score
        return layout

    def until_stable(self, layout, step):
        while (following := step(layout)) is not layout:
            layout = following
        return layout

    def step1side(self):
        return self.accept(self.start, [(row, None) for row in reversed(range(self.n - 1))])

    def step2side(self, layout=None):
        rows = list(reversed(range(self.n - 1)))
        moves = [(row, None) for row in rows] + [(None, row) for row in rows]
        return self.until_stable(layout or self.start, lambda now: self.accept(now, moves))

    def step_both_sides(self):
        moves = list(np.ndindex(self.n - 1, self.n - 1))
        return self.until_stable(self.start, lambda now: self.accept(self.step2side(now), moves))

    def shuffle(self, optimise):
        best, layouts, self.depth = self.start, [self.start], 0
        while self.score(best) > 0 and self.depth < self.n - 1:
            self.depth += 1
            row = self.n - 1 - self.depth
            layouts = [each for layout in layouts for each in self.four(layout, row, row)]
            if (winner := min([best, *map(optimise, layouts)], key=self.score)) is best:
                break
            best = winner
        return best

    def shuf_s2s(self):
        return self.shuffle(self.step2side)

    def shuntan(self):
        left, right = self.start
        above = [
            (left.parents[leaf] - self.n, right.parents[right.leaf_ids[label]] - self.n)
            for leaf, label in enumerate(left.labels)
        ]

        def best_of_four(layout, pairs):
            for i, j in pairs:
                layout = min(self.four(layout, i, j), key=self.score)
            return layout

        def optimise(layout):
            same = [(row, row) for row in range(self.n - 1 - self.depth)]
            layout = self.until_stable(layout, lambda now: best_of_four(now, same))
            return self.until_stable(layout, lambda now: best_of_four(now, above))

        return self.shuffle(optimise)
