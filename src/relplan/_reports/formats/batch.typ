// Some pieces of a large book's tables, one to a page, for `handbook.typ` to place.
#import "tables.typ": bleed, lettering, panels
#set text(..lettering)
#for (each, part, points) in json(bytes(sys.inputs.pieces)) {
  let (size, pitch, width) = points.map(number => number * 1pt)
  page(width: width + 2 * bleed, height: auto, margin: bleed, panels(each, part, part.lines, size, pitch, width))
}
