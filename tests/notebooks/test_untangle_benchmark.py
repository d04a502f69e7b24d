import re

import pytest

from support.notebooks import page_of, table_of

BENCHMARK = "03_untangle_benchmark"


def text_of(report):
    return " ".join(" ".join(paragraph.text for paragraph in page_of(report).select("p, li, td")).split())


def test_three_leaves_trap_step2side(report_of):
    prose = text_of(report_of(BENCHMARK))
    assert "stops at an entanglement of 0.50. Rotating the left root gains nothing (0.50)" in prose
    assert "one more rotation then reaches 0." in prose


def test_the_work_follows_the_papers_power_laws(report_of):
    rows = {row["method"]: row for row in table_of(report_of(BENCHMARK), "time_slopes")}
    assert float(rows["stepBothSides"]["slope of work"]) == pytest.approx(3.08, abs=0.5)
    assert all(float(row["95% margin"]) <= 0.5 for row in rows.values())


def test_the_conclusion_follows_the_tables_and_nothing_is_infinite(report_of):
    report = report_of(BENCHMARK)
    rows = [row for row in table_of(report, "distance") if "optimal" not in row["method"]]
    best, prose = min(rows, key=lambda row: float(row["excess crossings (%)"])), text_of(report)
    assert (
        f"closer than {best['method']}, which left {float(best['excess crossings (%)']):.1f}% more" in prose
    )
    assert "proved for 20 of 20 pairs" in prose
    assert "blobs pair of 200 leaves was proved minimal" in prose
    assert not re.search(r"\b(inf|nan)\b|∞", prose, re.IGNORECASE)
