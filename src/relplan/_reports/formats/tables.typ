// Tables, and how they share out the pages. Every line of a table is equally high, so the breaks
// are worked out here, and each piece gets its own caption and headings.
#let grey = luma(70)
#let lettering = (size: 10pt, lang: "en", number-width: "tabular", hyphenate: false)
#let smallest = 8pt // `table.py` fits a part to the page at this size
#let largest = 9.5pt
#let (tightest, usual, loosest) = (1.17, 1.3, 1.55) // the height of a line, in ems
#let gap = 16pt
#let fold-gap = 1.5

#let headings(each, part) = {
  let (fields, count) = (each.fields.len(), part.columns.len())
  let named = fields > 1 or part.levels == ()
  let word(body) = text(size: 0.84em, body)
  let cell = table.cell.with(align: center + bottom, inset: (x: 1pt, y: 2.5pt))
  let depth = 2 * part.levels.len() + int(named)
  for name in each.stub { (cell(rowspan: depth, word(name)),) }
  for (name, spans) in part.levels {
    (cell(colspan: count * fields, word(name)),)
    for (value, span) in spans { (cell(colspan: span * fields, stroke: 0.3pt + luma(130), strong(value)),) }
  }
  if named { each.fields.map(name => cell(word(name))) * count }
}

#let panel(each, part, lines, size, pitch, width) = {
  let (stub, fields) = (each.stub.len(), each.fields.len())
  let depth = 2 * part.levels.len() + int(fields > 1 or part.levels == ())
  let stretch = width / part.widths.sum()
  let widths = part.widths.map(ems => ems * stretch)
  // Figures are flush right, and as a block are centred under their heading.
  let insets = widths.zip(part.figures).map(((w, ems)) => (right: (w - ems * size) / 2, left: -4pt, y: 0pt))
  let body = for (place, (change, ruled, texts)) in lines.enumerate() {
    let ruled = if part.folds > 1 and stub == 1 { calc.rem(place, 5) == 0 } else { ruled }
    if ruled and place > 0 { (table.hline(start: if change < stub - 1 { change } else { 0 }, stroke: if change == 0 and stub > 1 { 0.45pt } else { 0.25pt + luma(150) }),) }
    for level in range(stub) { (if place == 0 or level >= change { strong(texts.at(level)) } else { none },) }
    texts.slice(stub)
  }
  set text(size: size)
  set par(leading: 0.4em)
  table(
    columns: widths,
    rows: (auto,) * depth + (pitch,),
    align: right + horizon,
    inset: insets,
    stroke: none,
    fill: (x, y) => if y >= depth and x >= stub and calc.even(calc.quo(x - stub, fields)) { luma(243) },
    table.hline(stroke: 0.8pt),
    table.header(..headings(each, part)),
    table.hline(stroke: 0.5pt),
    ..body,
    table.hline(stroke: 0.8pt),
  )
}

#let panels(each, part, lines, size, pitch, page-width) = {
  let width = calc.max(2.4 * part.width * size, 0.45 * page-width)
  if width > 0.6 * page-width { width = page-width }
  let between = fold-gap * size
  let own = (width + between) / part.folds - between
  let runs = if lines == () { ((),) } else { lines.chunks(calc.ceil(lines.len() / part.folds)) }
  grid(
    columns: (own,) * part.folds,
    column-gutter: between,
    ..runs.map(some => panel(each, part, some, size, pitch, own)),
  )
}

// A large book is set in three passes; see `typesetter.py`.
#let pass = sys.inputs.at("pass", default: "whole")
#let finished = if pass == "assemble" { json("finished.json") }
#let bleed = 1pt

#let piece(each, part, start, lines, size, pitch, width) = block(breakable: false, spacing: 0pt, width: width, {
  set block(spacing: 5pt)
  set par(leading: 0.45em, spacing: 5pt)
  if part.first == 0 and start == 0 { heading(level: 2, each.heading) } else {
    block(text(size: 10pt, strong(each.heading) + " (continued)"))
  }
  if each.conditions != "" { block(text(size: 8.5pt, each.conditions)) }
  let name = each.number + " " + str(part.first) + " " + str(start)
  if pass == "whole" or lines == () {
    panels(each, part, lines, size, pitch, width)
  } else if pass == "survey" {
    let points = (size, pitch, width).map(length => length.pt())
    let own = (stub: each.stub, fields: each.fields)
    [#metadata((name: name, each: own, part: part + (lines: lines), points: points))<piece>]
  } else {
    let (file, page) = finished.at(name)
    pad(-bleed, image(file, page: page, width: width + 2 * bleed))
  }
  if each.key != "" { block(text(size: 8pt, each.key)) }
})

// How many of the lines go on this page: up to a rule if one is near, and leaving a few over.
#let cut(lines, most, folds) = {
  if folds > 1 { return most - calc.rem(most, if most >= 10 * folds { 5 * folds } else { folds }) }
  let most = calc.min(most, lines.len() - 3)
  let ruled = range(most, calc.max(most - 8, 2), step: -1).find(at => lines.at(at).at(1))
  if ruled == none { most } else { ruled }
}

// `used` is the height that is taken on the first page. The last table closes up to leave `after`
// below it, if it can. Needs a context.
#let paginated(tables, used, after, width, height) = {
  let used = used
  for each in tables {
    for part in each.parts {
      let rows = calc.ceil(part.lines.len() / part.folds)
      let widest = calc.max(..each.parts.map(other => other.width))
      let size = calc.max(smallest, calc.min(largest, width / widest, (height - 90pt) / rows / tightest))
      if rows * smallest * tightest > height - 70pt { size = calc.min(9pt, width / widest) }
      size = calc.min(size, width / widest) // the row labels alone may be too wide
      let frame-at(size) = measure(piece(each, part, -1, (), size, 0pt, width)).height + 3pt
      let frame = frame-at(size)
      // Slightly smaller type is better than a page left part empty.
      let squeezed = (height - used - gap - frame) / rows / tightest
      if used > 0pt and squeezed < size and squeezed >= smallest {
        let smaller = frame-at(squeezed)
        if smaller <= frame { (size, frame) = (squeezed, smaller) }
      }
      let least = frame + rows * size * tightest
      if least <= height {
        // A table that fits a page is never split. Its lines open up so that its like fill one.
        let sharing = calc.floor((height + gap) / (least + gap))
        let pitch = calc.min(if sharing > 3 { usual } else { loosest } * size, ((height + gap) / sharing - gap - frame) / rows)
        if used > 0pt and used + gap + least > height + 0.01pt {
          pagebreak(weak: true)
          used = 0pt
        }
        if used > 0pt { v(gap); used += gap }
        pitch = calc.min(pitch, (height - used - frame) / rows)
        let closed = (height - used - frame - after) / rows
        let is-last = each.number == tables.last().number and part.first == each.parts.last().first
        if is-last and closed >= size * tightest { pitch = calc.min(pitch, closed) }
        piece(each, part, 0, part.lines, size, pitch, width)
        used += frame + rows * pitch
        continue
      }
      let (start, pitch) = (0, usual * size)
      while start < part.lines.len() {
        if used > 0pt and used + gap + frame + 10 * pitch > height {
          pagebreak(weak: true)
          used = 0pt
        }
        if used > 0pt { v(gap); used += gap }
        let most = calc.max(calc.floor((height - used - frame) / pitch), 5) * part.folds
        let ahead = part.lines.slice(start, calc.min(start + most + 3, part.lines.len()))
        let taken = if ahead.len() <= most { ahead.len() } else { cut(ahead, most, part.folds) }
        let rows = calc.ceil(taken / part.folds)
        let is-last = start + taken == part.lines.len()
        let opened = if is-last { pitch } else { calc.min(loosest * size, (height - used - frame) / rows) }
        piece(each, part, start, ahead.slice(0, taken), size, opened, width)
        start += taken
        used = if is-last { used + frame + rows * pitch } else { height }
      }
    }
  }
}
