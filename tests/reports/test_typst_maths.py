"""A formula by way of MathML must look exactly as one written by hand in typst's own notation."""

import re

import pytest
import typst

from dendrolab.reports.formulas import typst_formula

pytestmark = pytest.mark.slow

TWINS = {
    r"\frac{a_i - b}{2^{n+1}}": "(a_i - b)/2^(n+1)",
    r"\sqrt{\sum_{j=0}^n x_j} \le -0.5": "sqrt(sum_(j=0)^n x_j) <= -0.5",
    r"\max_k \log n": "max_k log n",
    r"\left( \frac{a}{b} \right]": "lr(( a/b ])",
    r"\overline{A \cup B} \not\subseteq \hat{x}": "overline(A union B) subset.eq.not hat(x)",
    r"\mathrm{d}x \circ \sqrt[3]{\theta}": "upright(d) x compose root(3, theta)",
    r"\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}": "mat(1, 2; 3, 4)",
    r"\begin{aligned} a &= 1 \\ bc &= 2 \end{aligned}": r"a &= 1 \ b c &= 2",
}


def glyphs(markup):
    """Which glyphs are drawn, and where."""
    page = typst.compile(markup.encode(), format="svg", ignore_system_fonts=True).decode()
    return re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.1f}", page)


@pytest.mark.parametrize("latex", TWINS)
def test_a_formula_is_set_as_its_twin(latex):
    assert glyphs(typst_formula(latex, "block")) == glyphs(f"$ {TWINS[latex]} $")
    assert glyphs(typst_formula(latex, "block")) != glyphs(typst_formula(f"{latex} y", "block"))
