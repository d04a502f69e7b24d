// The look of a chapter, and of a book of chapters.

#let accent = rgb("#0b4a75")
#let in-list = state("in-list", false)

// A list of figures shows only the first sentence of a caption.
#let either(long, short) = context if in-list.get() { short } else { long }

#let link-if-here(target, words) = context if query(target).len() == 1 { link(target, words) } else { words }

// Paths start from this file's folder, where the pictures are, and not from a template's.
#let picture(file, width) = image(file, width: width)

#let page-top = state("top of the page")

#let chapter(number, title, body) = {
  set figure(numbering: count => if number == none [#count] else [#number.#count])
  set heading(numbering: (_, ..rest) => numbering("1.1", ..rest)) if number == none
  pagebreak(weak: true)
  context page-top.update(here().position().y)
  if number not in (none, 0) { counter(heading).update(number - 1) }
  for kind in (image, table) { counter(figure.where(kind: kind)).update(0) }
  counter(footnote).update(0)
  heading(title, ..if number in (none, 0) { (numbering: none) })
  body
}

// A chapter's pieces, as (kind, content), in the order that fills the pages. A figure or table that does not fit
// waits for the next page, and the rest of its section moves up past it. typst's own floats would leave the section.
#let arranged(width, height, ..pieces) = context {
  let tall(body) = measure(body, width: width).height
  // Gaps depend on both neighbours and on the template, so they are measured too.
  let added(last, body) = tall(last + parbreak() + body) - tall(last)
  let used = here().position().y - page-top.get()
  let (last, waiting, headings) = ([.], (), none)
  for (kind, body) in pieces.pos() + (("long", none),) {
    if kind == "heading" {
      headings += body
      continue
    }
    let floats = kind in ("figure", "table") and headings == none
    let ends-section = headings != none or kind == "long"
    body = [#headings#body]
    headings = none
    while waiting.len() > 0 and not floats and (ends-section or used + added(last, body) > height) {
      (used, last) = (0pt, [])
      while waiting.len() > 0 and (used == 0pt or used + added(last, waiting.first().body) <= height) {
        used += added(last, waiting.first().body)
        last = waiting.remove(0).body
        last
      }
    }
    let needed = added(last, body)
    if floats and (used + needed > height or waiting.any(float => float.kind == kind)) {
      waiting.push((kind: kind, body: body))
      continue
    }
    body
    parbreak()
    // Nothing is split that is a picture, or would leave only a line or two behind.
    let moves = used + needed > height and (kind in ("figure", "table") or height - used < 70pt)
    used = if moves { tall(body) } else { used + needed }
    while used > height { used -= height }
    last = body
  }
}

#let numbered(target, formula, number) = [
  #block(grid(columns: (auto, 1fr, auto), gutter: 0.5em, align: horizon, hide(number), formula, number))#target
]

#let captioned(body) = context {
  set text(9.5pt)
  layout(room => block(width: 100%, align(if measure(body).width < room.width { center } else { left }, body)))
}

#let continued(target) = captioned[*#ref(target)*, continued.]

#let plate(target, long, short, picture) = block(width: 100%, spacing: 2em, breakable: false)[
  #figure(picture, caption: either(long, short), kind: image)#target
]

#let further-plate(target, picture) = block(
  width: 100%,
  spacing: 2em,
  breakable: false,
  align(center, stack(spacing: 0.9em, picture, continued(target))),
)

#let spanning(words) = block(width: 100%, stroke: (bottom: 0.3pt), outset: (bottom: 0.3em), words)

#let ruled(size, padding, widths, head, body, of: none) = {
  set text(size, hyphenate: false, number-width: "tabular")
  set par(justify: false, leading: 0.45em)
  set table.cell(breakable: false)
  let rule(weight) = table.cell(colspan: widths.len(), inset: 0.1em, stroke: weight, [])
  // The head is repeated on each page, where it also says whose table this is.
  let start = state("start of table")
  let again = if of != none {
    (table.cell(colspan: widths.len(), inset: 0pt, context if here().page() > start.get() {
      block(width: 100%, inset: (bottom: 0.9em), align(center, text(9.5pt)[*#ref(of)*, continued.]))
    }),)
  }
  block(sticky: true, spacing: 0pt, context start.update(here().page()))
  table(
    columns: widths,
    stroke: none,
    inset: (x: padding, y: 0.36em),
    table.header(..again, rule((top: 0.8pt)), ..head, ..if head.len() > 0 { (rule((bottom: 0.4pt)), rule(none)) }),
    ..body,
    table.footer(rule((bottom: 0.8pt))),
  )
}

// A table that is too wide comes in panels, one below the other.
#let tabulated(target, long, short, floats: true, ..panels) = {
  let grids = panels.pos().map(grid => block(spacing: 0pt, grid))
  let body = grids.join(block(sticky: true, above: 1.4em, below: 0.9em, continued(target)))
  show figure: set block(breakable: not floats)
  block(width: 100%, spacing: 2em, breakable: not floats)[
    #figure(body, caption: either(long, short), kind: table)#target
  ]
}

#let book(title, body) = {
  page(numbering: none, header: none, align(center + horizon, text(26pt, weight: "bold", hyphenate: false, title)))
  {
    set page(numbering: "i")
    in-list.update(true)
    {
      show outline.entry.where(level: 1): set block(above: 1.2em)
      show outline.entry.where(level: 1): strong
      outline(depth: 2)
    }
    for (kind, name) in ((image, [List of figures]), (table, [List of tables])) {
      context if query(figure.where(kind: kind)).len() > 0 { outline(title: name, target: figure.where(kind: kind)) }
    }
    in-list.update(false)
  }
  counter(page).update(1)
  body
}

#let setting(title, paper, margin, body) = {
  set document(title: title, date: none)
  set page(width: paper.at(0), height: paper.at(1), margin: margin)
  set text(11pt, font: "Libertinus Serif", lang: "en", region: "gb", ligatures: false)
  set par(justify: true, leading: 0.62em, spacing: 1em)
  // A word such as BioFineSS is a label, and a hyphen would seem to be part of it.
  show regex("\\w*\\p{Ll}[\\p{Lu}\\d_]\\w*"): set text(hyphenate: false)
  set list(indent: 0.8em)
  set enum(indent: 0.8em)
  show link: set text(accent)
  show ref: set text(accent)
  show cite: set text(accent)
  show outline: it => { show link: set text(black); it }
  show bibliography: set text(10pt)
  show bibliography: set par(justify: false)
  show raw: set text(8.5pt)
  show raw.where(block: true): set par(justify: false)
  show raw.where(block: true): set text(7.5pt)
  show raw.where(block: true): block.with(width: 100%, fill: luma(246), inset: 0.9em, radius: 2pt)
  // A formula that is too wide shrinks to the line.
  show math.equation.where(block: true): it => layout(room => {
    let width = measure(it).width
    if width > room.width { scale(room.width / width * 100%, reflow: true, box(width: width, it)) } else {
      block(width: 100%, it)
    }
  })

  set heading(numbering: "1.1")
  show heading: set block(above: 1.7em, below: 0.9em)
  show heading: set par(justify: false)
  show heading: set text(hyphenate: false)
  show heading.where(level: 2): set text(13.5pt)
  show heading.where(level: 3): set text(11.5pt)

  set math.mat(column-gap: 0.9em)
  set figure(gap: 0.9em)
  show figure.where(kind: table): set figure.caption(position: top)
  show figure.caption: it => block(sticky: it.kind == table, captioned[
    *#it.supplement #context it.counter.display(it.numbering).* #it.body
  ])

  show heading.where(level: 1): set text(21pt)
  show heading.where(level: 1): it => pagebreak(weak: true) + block(width: 100%, below: 22pt, {
    v(1.2cm)
    if it.numbering != none { block(below: 15pt, text(13pt)[Chapter #counter(heading).get().first()]) }
    block(it.body)
    block(above: 10pt, line(length: 100%, stroke: 0.6pt))
  })
  set page(numbering: "1", header: context {
    let chapters = query(heading.where(level: 1)).filter(it => it.location().page() <= here().page())
    if chapters.len() > 0 and chapters.last().location().page() < here().page() {
      align(right, text(9pt, emph(chapters.last().body)))
    }
  })
  body
}
