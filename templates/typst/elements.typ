// Tables, figures and other elements of the PDF. The Quarto project uses the tables too.

#let ink = rgb("#1a1a1a")
#let muted = rgb("#5c6066")
#let accent = rgb("#17497a")
#let amber = rgb("#a85d00")

#let section-number(number) = text(fill: accent, number) + h(0.35em)

// For each column: the width that needs no wrapping, and the least that still reads well.
#let column-needs(aligns, head, body, em) = {
  let full = aligns.map(_ => 0pt)
  let least = full
  let spans = ()
  for (rows, in-head) in ((head, true), (body, false)) {
    for row in rows {
      let x = 0
      for cell in row.cells {
        let styled(it) = if in-head { strong(it) } else { it }
        let indent = if x == 0 and row.kind == "grouped" { em } else { 0pt }
        let wide = measure(styled(cell.body)).width + 0.1pt
        let word = calc.min(wide, measure(styled(cell.word)).width + 0.1pt, 14 * em)
        if cell.span == 1 and row.kind != "row-group" {
          let narrow = if in-head { word } else if aligns.at(x) == left { calc.max(word, calc.min(wide, 9 * em)) } else { calc.min(wide, 16 * em) }
          full.at(x) = calc.max(full.at(x), wide + indent)
          least.at(x) = calc.max(least.at(x), narrow + indent)
        } else if in-head {
          spans.push((x, cell.span, wide, word))
        }
        x += cell.span
      }
    }
  }
  for (x, span, wide, word) in spans {
    let short(widths, need) = calc.max(0pt, need - widths.slice(x, x + span).sum() - (span - 1) * em) / span
    let (more-full, more-least) = (short(full, wide), short(least, word))
    for i in range(x, x + span) {
      full.at(i) += more-full
      least.at(i) += more-least
    }
  }
  (full, least)
}

// Widths, the gap between columns, and how much the type must shrink, for a table to fill `width`.
#let fit-columns(full, least, width, em) = {
  let gaps = calc.max(full.len() - 1, 1)
  let room = width - gaps * em
  if full.sum() <= room {
    (full, (width - full.sum()) / gaps, 1)
  } else if least.sum() <= room {
    let share = (room - least.sum()) / (full.sum() - least.sum())
    (least.zip(full).map(((low, high)) => low + share * (high - low)), em, 1)
  } else {
    let shrink = width / (least.sum() + gaps * 0.8 * em)
    (least.map(it => it * shrink), 0.8 * em * shrink, shrink)
  }
}

#let fitted-table(aligns, head, body) = {
  set text(size: 0.86em, number-width: "tabular", number-type: "lining", hyphenate: false)
  set par(justify: false, leading: 0.42em)
  layout(size => {
    let (full, least) = column-needs(aligns, head, body, text.size)
    let (widths, gap, shrink) = fit-columns(full, least, size.width, text.size)
    // Few narrow columns stay together, so that the eye can follow a row.
    let spare = calc.max(0pt, gap - 7 * text.size) * (aligns.len() - 1)
    gap = calc.min(gap, 7 * text.size)
    let last = aligns.len() - 1
    let edge(x, end) = if x == end { 0pt } else { gap / 2 }
    let cells(row, top, bottom, in-head: false, spanners: false) = {
      let x = 0
      for cell in row.cells {
        let group = row.kind == "row-group"
        let it = if in-head { strong(cell.body) } else if group { emph(cell.body) } else { cell.body }
        if spanners and cell.word != "" {
          it = block(width: 100%, inset: (bottom: 0.4em), stroke: (bottom: 0.35pt + ink), it)
        }
        let indent = if x == 0 and row.kind == "grouped" { 1em } else { 0pt }
        let side = if group { left } else if spanners or cell.span > 1 { center } else { aligns.at(x) }
        (table.cell(
          colspan: cell.span,
          align: side + if in-head { alignment.bottom } else { alignment.top },
          inset: (left: edge(x, 0) + indent, right: edge(x + cell.span - 1, last), top: top, bottom: bottom),
          breakable: false,
          it,
        ),)
        x += cell.span
      }
    }
    set text(size: shrink * 1em)
    table(
      columns: widths.enumerate().map(((x, it)) => it + edge(x, 0) + edge(x, last)),
      stroke: none,
      table.header(
        table.hline(stroke: 0.8pt + ink),
        ..head.enumerate().map(((y, row)) => {
          let spanners = y < head.len() - 1
          cells(row, 0.5em, if spanners { 0em } else { 0.5em }, in-head: true, spanners: spanners)
        }).flatten(),
        table.hline(stroke: 0.4pt + ink),
      ),
      ..body.enumerate().map(((y, row)) => {
        let top = if y == 0 { 0.55em } else if row.kind in ("row-group", "after-group") { 0.75em } else { 0.3em }
        let made = cells(row, top, if y == body.len() - 1 { 0.55em } else { 0.3em })
        // As a header, a group's heading stays with its first row, and repeats on the next page.
        if row.kind == "row-group" { table.header(level: 2, repeat: false, ..made) } else { made }
      }).flatten(),
      table.hline(stroke: 0.8pt + ink),
    )
  })
}

#let table-notes(body) = block(above: 0.6em, width: 100%, {
  set text(size: 0.79em, fill: muted)
  set par(justify: false, leading: 0.45em, spacing: 0.55em)
  align(left, body)
})

#let caption-text(label, caption) = {
  set text(size: 0.89em)
  set par(leading: 0.5em)
  par(text(weight: "bold", fill: accent, label + ".") + h(0.45em) + caption)
}

// A table breaks across pages only if it is long.
#let numbered-tbl(label, caption, body) = block(above: 1.5em, below: 1.5em, layout(size => {
  let whole = block(sticky: true, below: 0.7em, caption-text(label, caption)) + body
  block(breakable: measure(whole, width: size.width).height > 100mm, whole)
}))

#let numbered-fig(label, caption, body) = block(above: 1.4em, below: 1.5em, breakable: false, width: 100%, {
  body
  block(above: 0.6em, caption-text(label, caption))
})

// A figure shrinks with the type around it, and never outgrows the page.
#let figure-image(picture, width) = layout(size => {
  let wide = calc.min(size.width, width * calc.pow(text.size / 10.5pt, 2))
  let tall = measure(block(width: wide, picture)).height
  block(width: 100%, align(center, block(width: wide * calc.min(1, 215mm / tall), picture)))
})

#let aside(kind, body) = {
  let colour = if kind in ("callout-note", "callout-tip") { accent } else { amber }
  set text(size: 0.94em)
  set par(spacing: 0.7em)
  block(width: 100%, fill: colour.lighten(94%), stroke: (left: 2pt + colour), inset: (x: 9pt, y: 7pt), body)
}

#let works-cited(body) = {
  set text(size: 0.89em)
  set par(justify: false, leading: 0.5em)
  body
}

// The type shrinks a little if that keeps the summary on one page.
#let summary-page(body, above: none) = {
  pagebreak(weak: true)
  layout(size => {
    let at(scale) = above + text(size: scale * 1em, body)
    let fits(scale) = measure(at(scale), width: size.width).height <= size.height
    let scale = (1, 0.95, 0.9, 0.85).find(fits)
    at(if scale == none { 1 } else { scale })
  })
  pagebreak(weak: true)
}

#let table-of-contents(title) = context {
  let headings = query(heading.where(level: 1))
  if headings.len() < 4 { return }
  set par(justify: false)
  set text(size: 0.92em)
  let entry(it) = link(it.location(), text(fill: ink, {
    it.body + box(width: 1fr, inset: (x: 0.4em), text(fill: muted, repeat(gap: 0.25em)[.])) + str(it.location().page())
  }))
  let halves = headings.map(entry).chunks(calc.ceil(headings.len() / 2))
  block(above: 1.6em, below: 2em, breakable: false, {
    block(below: 0.9em, text(size: 11.5pt, weight: "bold", title))
    grid(columns: (1fr, 1fr), gutter: 2.5em, ..halves.map(half => half.map(block.with(spacing: 0.65em)).join()))
  })
}
