// Tables that fit the width of the text, with a journal's rules.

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
    gap = calc.min(gap, 7 * text.size)
    let last = aligns.len() - 1
    let edge(x, end) = if x == end { 0pt } else { gap / 2 }
    let cells(row, top, bottom, in-head: false, spanners: false) = {
      let x = 0
      for cell in row.cells {
        let group = row.kind == "row-group"
        let it = if in-head { strong(cell.body) } else if group { emph(cell.body) } else { cell.body }
        if spanners and cell.word != "" {
          it = block(width: 100%, inset: (bottom: 0.4em), stroke: (bottom: 0.35pt), it)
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
        table.hline(stroke: 0.8pt),
        ..head.enumerate().map(((y, row)) => {
          let spanners = y < head.len() - 1
          cells(row, 0.5em, if spanners { 0em } else { 0.5em }, in-head: true, spanners: spanners)
        }).flatten(),
        table.hline(stroke: 0.4pt),
      ),
      ..body.enumerate().map(((y, row)) => {
        let top = if y == 0 { 0.55em } else if row.kind in ("row-group", "after-group") { 0.75em } else { 0.3em }
        let made = cells(row, top, if y == body.len() - 1 { 0.55em } else { 0.3em })
        // As a header, a group's heading stays with its first row, and repeats on the next page.
        if row.kind == "row-group" { table.header(level: 2, repeat: false, ..made) } else { made }
      }).flatten(),
      table.hline(stroke: 0.8pt),
    )
  })
}

#let table-notes(body) = block(above: 0.6em, width: 100%, {
  set text(size: 0.79em, fill: luma(35%))
  set par(justify: false, leading: 0.45em, spacing: 0.55em)
  align(left, body)
})
