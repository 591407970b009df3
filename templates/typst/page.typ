// The page of the PDF, as a pandoc template. The fonts are those inside Typst, and matplotlib's DejaVu Sans.
#import "elements.typ": *
#import "tables.typ": *

#let title = $title-string$
#let subtitle = $subtitle-string$
#let authors = $author-strings$

#set document(title: title, author: authors, date: none)
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt, lang: "$lang$", fill: ink)
#set par(justify: true, leading: 0.58em, spacing: 0.95em)
#set page(
  paper: "a4",
  margin: (x: (210mm - 6.5in) / 2, top: 22mm, bottom: 24mm),
  footer: context {
    set text(size: 8.5pt, fill: muted)
    set par(justify: false)
    let short = if title.clusters().len() > 100 { title.clusters().slice(0, 99).join() + "…" } else { title }
    grid(columns: (1fr, auto), gutter: 2em, if here().page() > 1 { short }, counter(page).display("1 / 1", both: true))
  },
)
#set list(indent: 0.4em, spacing: 0.7em)
#set enum(indent: 0.4em, spacing: 0.7em)
#set terms(hanging-indent: 1.5em)
#show link: set text(fill: accent)
#show raw: set text(size: 0.95em)
#show raw.where(block: true): block.with(width: 100%, fill: luma(247), inset: 7pt)
#show raw.where(block: true): set par(justify: false)
#show math.equation: set text(size: 0.96em)
#show heading: set par(justify: false)
#show heading: set text(hyphenate: false, size: 10.5pt)
#show heading: set block(above: 1.4em, below: 0.75em)
#show heading.where(level: 1): set text(size: 14pt)
#show heading.where(level: 1): set block(above: 1.55em, below: 0.75em)
#show heading.where(level: 2): set text(size: 11.5pt)
#show heading.where(level: 3): set text(style: "italic", weight: "regular")

#let horizontalrule = line(length: 100%, stroke: 0.4pt + muted)

#let title-block = block(width: 100%, below: 0pt, inset: (bottom: 9pt), stroke: (bottom: 0.8pt + ink), {
  set par(justify: false, leading: 0.42em, spacing: 9pt)
  set text(hyphenate: false)
  par(text(size: 19pt, weight: "bold")[$title$])
  if subtitle != "" { par(text(size: 12pt, fill: muted)[$subtitle$]) }
  if authors.len() > 0 { par(authors.join(", ")) }
})

#let contents = table-of-contents[$toc-title$]
$if(has-summary)$
#let summary-page = summary-page.with(above: title-block)
$else$
#title-block
$endif$

$body$
