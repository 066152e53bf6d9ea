// The pages of a PDF handbook. What they say comes from `content.py`.
#import "tables.typ": gap, grey, lettering, paginated
#let book = json("book.json")
#let (paper-width, paper-height) = book.size.map(points => points * 1pt)
#let margin = (x: 45pt, top: 54pt, bottom: 48pt)
#let (width, height) = (paper-width - 2 * margin.x, paper-height - margin.top - margin.bottom)
#let table-count = book.chapters.map(chapter => chapter.tables.len()).sum()
// A few tables need no cover and no contents: they follow the title.
#let is-sheet = not book.covered and table-count <= 3

// A word that is longer than a line may break anywhere.
#let words(body) = body.replace(regex("\S{30,}"), long => long.text.clusters().join("\u{200b}"))
#let shortened(body, room) = {
  let letters = body.clusters()
  let kept = letters.len()
  while kept > 1 and measure(letters.slice(0, kept).join()).width > room { kept = calc.floor(kept * 0.92) }
  if kept == letters.len() { body } else { letters.slice(0, kept).join().trim() + "…" }
}
// A title gives way to what identifies the issue, which wraps if it must.
#let margin-line(title, kept) = {
  set text(size: 8.5pt, fill: grey)
  set par(leading: 0.3em)
  context {
    let room = calc.min(measure(words(kept)).width + 1pt, 0.8 * width)
    grid(columns: (1fr, room), shortened(title, width - room - 20pt), align(right, words(kept)))
  }
}

#set document(title: book.title)
#set text(..lettering)
#set par(leading: 0.55em, spacing: 0.85em)
#set list(spacing: 0.6em)
#set page(
  width: paper-width,
  height: paper-height,
  margin: margin,
  header: context if here().page() > 1 {
    margin-line(book.title, book.issue)
    v(-5pt)
    line(length: 100%, stroke: 0.4pt + grey)
  },
  footer: context {
    let begun = query(<chapter>).filter(mark => mark.location().page() <= here().page())
    let is-past = query(<origin>).any(mark => mark.location().page() < here().page())
    let chapter = if begun == () or is-past { "" } else { begun.last().value }
    let count = "Page " + str(here().page()) + " of " + str(counter(page).final().first())
    let approval = if here().page() > 1 { book.approval } else { "" }
    margin-line(chapter, (approval, count).filter(each => each != "").join(" · "))
  },
)
#show heading.where(level: 1): set text(size: 16pt)
#show heading.where(level: 1): set block(above: 1.3em, below: 0.7em)
#show heading.where(level: 2): set text(size: 10pt)
#show heading.where(level: 2): set block(above: 0pt, below: 5pt)
#show outline.entry.where(level: 1): set block(above: 0.9em)
#show outline.entry.where(level: 1): set text(weight: "bold")
#show outline.entry.where(level: 2): set text(size: 9pt)
#show outline.entry.where(level: 2): set block(above: 0.5em)

#let topic(title) = block(above: 1.2em, below: 0.6em, sticky: true, strong(title))
#let paragraphs(all) = for each in all {
  if each.starts-with(regex("[-*•] ")) { list.item(words(each.clusters().slice(2).join())) } else { par(words(each)) }
}
#let verification = block(stroke: 0.6pt, inset: 8pt, width: 100%, {
  strong(book.verification.first())
  " " + book.verification.last()
})

#let title-block(size) = {
  let size = if book.title.clusters().len() > 120 { 0.6 * size } else { size }
  block(below: 14pt, text(size: size, weight: "bold", par(leading: 0.4em, words(book.title))))
  block(text(size: 12pt, fill: grey, book.subtitle))
  line(length: 100%, stroke: 1pt)
}

#let cover = {
  align(right, text(size: 12pt, strong(words(book.issue))))
  v(1fr)
  title-block(30pt)
  v(10pt)
  if book.control != () {
    table(
      columns: (10em, 1fr),
      stroke: (bottom: 0.3pt + luma(150), rest: none),
      inset: (x: 0pt, y: 7pt),
      ..book.control.map(((name, value)) => (text(fill: grey, name), text(size: 12pt, words(value)))).flatten(),
    )
  }
  v(2fr)
  verification
  pagebreak()
}

#let opening(chapter) = {
  let name = (chapter.number + "  " + chapter.title).trim()
  [#metadata(name)<chapter>]
  heading(words(name))
  paragraphs(chapter.introduction)
  paragraphs(chapter.directions)
  if is-sheet { par(book.rules.join(" ")) }
  if chapter.example != none {
    block(fill: luma(243), inset: 8pt, width: 100%, {
      par(strong("Example. ") + chapter.example.lead)
      set par(spacing: 0.6em)
      pad(left: 1em, paragraphs(chapter.example.procedure))
    })
  }
  set text(size: 9pt)
  grid(
    columns: (3fr, 2fr),
    column-gutter: 18pt,
    {
      topic("Terms")
      set par(spacing: 0.6em, hanging-indent: 1em)
      for (term, meaning) in chapter.terms { par(emph(term + ". ") + meaning) }
    },
    { topic("Assumptions"); list(..chapter.assumptions) },
  )
}

#let drawing(each) = block(breakable: false, width: 100%, spacing: 0pt, {
  block(below: 4pt, strong(each.caption))
  align(center, image(bytes(each.svg), format: "svg", width: 84%, alt: each.caption))
})

#let origins = for chapter in book.chapters {
  set text(size: 8.5pt)
  block(breakable: chapter.grid.len() > 1500, above: 1.2em, {
    if chapter.number != "" { strong(words(chapter.number + "  " + chapter.title) + ". ") }
    chapter.origin
    block(above: 0.6em, inset: (left: 1em), text(size: 8pt, raw(chapter.grid, block: true)))
  })
}
#let closing = {
  if is-sheet { topic("Origin of the plans") } else { heading("Origin of the plans") }
  [#metadata(none)<origin>]
  origins
}

#if not is-sheet {
  if book.covered { cover } else { v(20pt); title-block(24pt); verification }
  if book.introduction != () { heading("Introduction"); paragraphs(book.introduction) }
  heading("How to use this handbook")
  list(..book.rules)
  heading(outlined: false, bookmarked: true, "Contents")
  outline(title: none, indent: 1em)
}

#for chapter in book.chapters {
  context {
    let start = block(width: width, spacing: 0pt, {
      if is-sheet { title-block(20pt); text(size: 9pt, verification) }
      opening(chapter)
    })
    pagebreak(weak: true)
    start
    let used = measure(start).height
    for each in chapter.figures {
      let tall = measure(drawing(each), width: width).height
      if used + gap + tall > height { pagebreak(weak: true); used = tall } else { v(gap); used += gap + tall }
      drawing(each)
    }
    let is-last = chapter.number == book.chapters.last().number
    let after = if is-last { measure(closing, width: width).height + gap } else { 0pt }
    paginated(chapter.tables, used, after, width, height)
  }
}

#closing
