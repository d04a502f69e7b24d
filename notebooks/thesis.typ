// An example for `dendrolab run --template thesis.typ`. Change it to what your university asks for.
// It is ordinary typst (https://typst.app/docs). It is read after dendrolab's own rules, so its rules win, and
// whatever it does not set stays as it was. It may import files and show pictures from its own folder.

// Paper and margins. This text block is 15 cm wide; run with `-p width_cm` to match another, or figures shrink.
#set page(paper: "us-letter", margin: (left: 3.8cm, right: 2.79cm, y: 2.54cm))

// No running head, and the page number at the top right.
#set page(header: auto, number-align: top + right)

// Any installed font. This one comes with typst.
#set text(font: "New Computer Modern", size: 12pt)

// About one-and-a-half spacing, but not in footnotes and captions.
#set par(leading: 0.9em, spacing: 1.4em, justify: false)
#show footnote.entry: set par(leading: 0.5em)
#show figure.caption: set par(leading: 0.5em)

// The chapter's title is the heading of level 1, and its sections are of level 2.
#show heading.where(level: 1): it => pagebreak(weak: true) + block(width: 100%, below: 2em, align(center, {
  set text(14pt)
  if it.numbering != none [CHAPTER #counter(heading).get().first() #v(0.3em)]
  it.body
}))
#show heading.where(level: 2): set text(12pt)

// Links and citations in black.
#show link: set text(black)
#show ref: set text(black)
#show cite: set text(black)
