"""Two widgets on one file, worked at random: each one's last state can be got back, and "Saved" is true."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

import dendrolab as dl
from dendrolab.errors import withheld

from support.controls import control, gesture, parts

EITHER = st.integers(0, 1)
NUMBERS = st.integers(0, 99)


def pair_of(*texts):
    return dl.Tanglegram(*map(dl.Dendrogram.from_newick, texts))


class Editors:
    start, other = pair_of("((a,b),(c,d));", "(((a,c),b),d);"), pair_of("((a,b),x);", "((a,x),b);")
    read = staticmethod(dl.Tanglegram.load)

    def make(self, start, **options):
        return dl.widgets.TanglegramEditor(start, **options)

    def edit(self, editor, number):
        side = ("left", "right")[number % 2]
        nodes = editor.value.tree(side).interior
        gesture(editor, "rotate" if number % 5 else "pin", side=side, node=nodes[number % len(nodes)])


class Builders:
    start, other = map(dl.Dendrogram.from_newick, ["(a:1,b:1,c:1,d:1);", "((a:1,b:1):1,x:2);"])
    read = staticmethod(dl.read_tree)

    def make(self, start, **options):
        return dl.widgets.TreeBuilder(start, **options)

    def edit(self, builder, number):
        builder.name_group(builder.value.labels, f"tree {number}")


class TwoOnOneFile(RuleBasedStateMachine):
    def __init__(self, kind):
        super().__init__()
        self.kind, self.folder = kind, tempfile.TemporaryDirectory()
        self.file, self.foreign = (Path(self.folder.name).resolve() / name for name in ("w.json", "x.json"))
        (maker := kind.make(kind.other)).save(self.foreign)
        maker.close()
        self.widgets = [kind.make(kind.start, file=self.file) for _ in range(2)]

    def teardown(self):
        for widget in self.widgets:
            widget.close()
        self.folder.cleanup()

    def within_reach(self, widget):
        """What a widget starts from, resumes or offers."""
        files = [self.file, self.foreign, *(each.path for _, each in widget._files.versions.options[1:])]
        return [self.kind.start, *(self.kind.read(file) for file in files if file.exists())]

    @rule(which=EITHER, number=NUMBERS)
    def edit(self, which, number):
        self.kind.edit(self.widgets[which], number)

    @rule(which=EITHER, button=st.sampled_from(["Undo", "Redo", "Save"]))
    def press(self, which, button):
        control(self.widgets[which], button).click()

    @rule(which=EITHER)
    def reset(self, which):
        left_behind = (widget := self.widgets[which]).value
        control(widget, "Reset").click()
        assert left_behind in self.within_reach(widget)

    @rule(which=EITHER, number=NUMBERS)
    def load(self, which, number):
        left_behind = (widget := self.widgets[which]).value
        versions = [each for _, each in widget._files.versions.options[1:]]
        if versions and number % 2:
            wanted = self.kind.read((version := versions[number % len(versions)]).path)
            widget._files.versions.value = version
            assert widget.value == wanted
        elif hasattr(widget, "load"):
            widget.load(self.foreign if number % 4 else self.file)
        assert left_behind in self.within_reach(widget)

    @rule(which=EITHER, number=NUMBERS)
    def answer(self, which, number):
        if buttons := [part for part in parts(self.widgets[which]._question) if hasattr(part, "click")]:
            buttons[number % len(buttons)].click()

    @rule(which=st.sampled_from([[0], [1], [0, 1]]))
    def restart(self, which):
        last = [widget.value for widget in self.widgets]
        for number in which:
            self.widgets[number].close()
        for number in which:
            self.widgets[number] = self.kind.make(self.kind.start, file=self.file)
            assert all(each in self.within_reach(self.widgets[number]) for each in last)

    @invariant()
    def saved_is_true(self):
        for widget in self.widgets:
            path = widget._canvas.saving["path"]
            assert (widget.is_saved, widget.error) == (True, "")
            assert widget.value == (self.kind.read(path) if path else self.kind.start)


@pytest.mark.parametrize("kind", [Editors(), Builders()], ids=["editors", "builders"])
@pytest.mark.slow
def test_no_order_of_clicks_loses_work(kind, lithofacies_pair):
    with withheld("file_changed", "saved_from_other_trees"):
        options = settings(max_examples=12, stateful_step_count=25, deadline=None, phases=[Phase.generate])
        run_state_machine_as_test(lambda: TwoOnOneFile(kind), settings=options)
