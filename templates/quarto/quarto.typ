// Lets a long table run on to the next page, and sets captions as calibreport's own PDF does.
#show figure.where(kind: "quarto-float-tbl"): set block(breakable: true)
#show figure.caption: it => block(width: 100%, sticky: it.position == top, align(left, text(size: 0.89em, it)))
