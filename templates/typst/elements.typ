// Captions, figures and other elements of the PDF.

#let ink = rgb("#1a1a1a")
#let muted = rgb("#5c6066")
#let accent = rgb("#17497a")
#let amber = rgb("#a85d00")

#let section-number(number) = text(fill: accent, number) + h(0.35em)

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

#let numbered-equation(number, body) = math.equation(block: true, numbering: _ => [(#number)], body.body)

#let aside(kind, body) = {
  let colour = if kind == "boxed-note" { accent } else { amber }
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
