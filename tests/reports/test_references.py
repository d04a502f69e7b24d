import string
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from nbformat.v4 import new_markdown_cell

from dendrolab import InputError, InputWarning, __version__
from dendrolab.reports import Chapter, text
from dendrolab.reports.document import Document
from dendrolab.reports.markup import prose_html
from dendrolab.reports.references import (
    SHIPPED_LIBRARY,
    SHIPPED_STYLE,
    Citation,
    caption_markdown,
    caption_parts,
    read_library,
    worded,
)

from support.notebooks import notebook


def rendered(markdown):
    return prose_html(markdown, Path())


def read(markdown):
    return Document(notebook(new_markdown_cell(markdown)), Path("a.ipynb"))


@given(st.text(string.punctuation + "ab1 é", min_size=1).filter(str.strip))
@pytest.mark.slow
def test_a_label_in_a_caption_reads_as_written(label):
    caption, words = f"Of {text(label)} at $k$", f"Of {' '.join(label.split())} at "
    assert rendered(caption_markdown(caption)).get_text().strip() == f"{words}k"
    assert caption_parts(caption) == [(words, False), ("k", True), ("", False)]


@pytest.mark.parametrize(
    "caption",
    ["From $5 to $6", "*a* _b_ <i>c</i> [d](e)", r"$\input{x}$", "$a_b_c$", "$5 & 10$", "${$", "a &amp; b"],
)
def test_what_is_no_formula_or_reference_stays_text_in_a_caption(caption):
    assert rendered(caption_markdown(caption)).get_text().strip() == caption


@pytest.mark.parametrize(
    ("keys", "options", "words"),
    [
        (["oku2018"], {}, "(Oku, 2018)"),
        (["nguyen2022", "sokal1962"], {"at": "p. 3"}, "(Nguyen et al., 2022; Sokal and Rohlf, 1962, p. 3)"),
        (["oku2018", "ward1963"], {"narrative": True}, "Oku (2018) and Ward (1963)"),
        (["centerspace"], {"narrative": True}, "CenterSpace (n.d.)"),
    ],
)
@pytest.mark.slow
def test_a_citation_reads_the_same_in_jupyter_and_in_the_report(keys, options, words):
    link = Chapter().cite(*keys, **options)
    assert rendered(link).get_text().strip() == read(link).summary == words


def test_every_shipped_entry_has_its_own_key_and_is_set():
    library = read_library(SHIPPED_LIBRARY)
    assert len(library) == SHIPPED_LIBRARY.read_text(encoding="utf-8").count("@")
    _, items = worded([Citation((key,)) for key in library], library)
    listing = [item.get_text() for item in items]
    assert len(listing) == len(library)
    assert not [line for line in listing if set("{}\\") & set(line) or "others" in line]
    assert any("thesis, Norwegian University of Science and Technology" in line for line in listing)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_users_entry_wins_in_any_encoding(tmp_path, encoding):
    entry = "% mine\r\n@Book{ oku2018 ,\r\n author = {Sæther, A.}, title = {T}, year = 1999}"
    (tmp_path / "mine.bib").write_bytes(entry.encode(encoding))
    assert "Sæther, 1999" in Chapter(bibliography=tmp_path / "mine.bib").cite("oku2018")


def test_the_markup_of_a_title_is_not_printed():
    title = r"\textit{Quercus}, {\em Homo}, CO$_2$, $^{14}$C, H\textsubscript{2}O and $\alpha$ for \$5 or \$6"
    entry = (
        f"@incollection{{a, author={{A, B}}, editor={{C, D}}, title={{{title}}}, booktitle={{E}}, edition=2}}"
    )
    _, (item,) = worded([Citation(("a",))], {"a": entry})
    assert "Quercus, Homo, CO₂, ¹⁴C, H₂O and α for $5 or $6. In D. C (ed.), E, 2nd ed" in item.get_text()


def test_a_users_style_words_the_report(tmp_path):
    style = SHIPPED_STYLE.read_text(encoding="utf-8").replace(
        'prefix="(" suffix=")" d', 'prefix="[" suffix="]" d'
    )
    written = notebook(new_markdown_cell("[(a)](#cite-oku2018)"))
    written.metadata["dendrolab"] = {"citation_style": style}
    assert Document(written, Path("a.ipynb")).summary == "[Oku, 2018]"
    (tmp_path / "bad.csl").write_text("<style/>", encoding="utf-8")
    with pytest.raises(InputError, match="style"):
        Chapter(citation_style=tmp_path / "bad.csl")


def test_the_entry_of_dendrolab_gives_its_version():
    assert f"version {__version__}" in read_library(SHIPPED_LIBRARY)["dendrolab"]


def test_a_mistake_is_named(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'oku2018'"):
        Chapter().cite("oku2019")
    (tmp_path / "mine.ris").write_text("TY  - JOUR", encoding="utf-8")
    with pytest.raises(InputError, match="has no BibTeX entry"):
        Chapter(bibliography=tmp_path / "mine.ris")
    for link, message in (("#cite-nobody", "key 'nobody'"), ("#figure-gone", "figure 'gone'")):
        with pytest.warns(InputWarning, match=message):
            assert read(f"See [it]({link}).").summary == "See it."
