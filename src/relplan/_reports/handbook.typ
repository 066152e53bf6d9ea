// The layout of a PDF handbook. Its content is `Book.as_text()`.
#let book = json(bytes(sys.inputs.book))
#let fields = book.fields.len()
#let stub = calc.max(book.axes.rows.len(), 1)
#let grey = luma(90)

#set document(title: book.title)
#set text(size: 10pt, lang: "en", number-width: "tabular", hyphenate: false)
#set page(paper: "a4", margin: (x: 17mm, y: 20mm), footer: context {
  set text(size: 8pt, fill: grey)
  grid(columns: (1fr, auto), column-gutter: 2em, book.title, counter(page).display("1 / 1", both: true))
})
#show heading: set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 1): set text(size: 13pt)
#show heading.where(level: 2): set text(size: 10pt)

#v(22mm)
#text(size: 24pt, weight: "bold", book.title)
#v(-3mm)
#text(size: 12pt, fill: grey, book.subtitle + ". Made with " + book.version + ".")
#line(length: 100%, stroke: 0.8pt)
#outline(title: "Contents", indent: 1em)

#for (title, paragraphs) in book.notes {
  heading(title)
  set par(spacing: 0.85em, leading: 0.55em)
  for paragraph in paragraphs { par(paragraph) }
}
#block(breakable: book.grid.len() > 1000, fill: luma(245), inset: 8pt, width: 100%, text(size: 9pt, raw(book.grid.trim(), block: true)))

#let piece-table(piece) = {
  let count = piece.columns.len()
  let head = ()
  for (name, headings) in book.axes.columns.zip(piece.headings) {
    head.push(table.cell(colspan: stub, emph(name)))
    for (label, span) in headings {
      head.push(table.cell(colspan: span * fields, align: center, stroke: (bottom: 0.3pt), strong(label)))
    }
  }
  head += if book.axes.rows == () { ([],) } else { book.axes.rows.map(emph) }
  head += book.fields.map(emph) * count
  let body = ()
  for (place, row) in piece.rows.enumerate() {
    if place > 0 and row.change < row.labels.len() - 1 { body.push(table.hline(stroke: 0.3pt + luma(160))) }
    for (level, label) in row.labels.enumerate() { body.push(if level >= row.change { strong(label) } else { [] }) }
    if row.labels == () { body.push([]) }
    for cell in row.cells {
      body += if cell.len() == fields { cell } else { (table.cell(colspan: fields, align: center, cell.at(0)),) }
    }
  }
  set text(size: 9pt)
  table(
    columns: stub + count * fields,
    align: right,
    stroke: none,
    inset: (x: 3.8pt + 2pt * calc.min(piece.spare, 3), y: 2.5pt),
    fill: (x, y) => if x >= stub and calc.even(calc.quo(x - stub, fields)) and y >= piece.headings.len() { luma(244) },
    table.hline(stroke: 0.8pt),
    table.header(..head),
    table.hline(stroke: 0.5pt),
    ..body,
    table.hline(stroke: 0.8pt),
  )
}

#pagebreak()
#heading("Tables")
#for each in book.tables {
  for (place, piece) in each.pieces.enumerate() {
    block(breakable: false, above: 1.6em, {
      let more = if place > 0 { " (continued)" } else { "" }
      heading(level: 2, outlined: place == 0, bookmarked: place == 0, each.caption + more)
      if book.common != "" { block(below: 0.7em, text(size: 8.5pt, fill: grey, book.common)) }
      piece-table(piece)
    })
  }
}
