# `quarto render` in this folder writes HTML, PDF and Word. Their names keep them apart from calibreport's own.
project:
  type: default
  render: [STEM.qmd]

number-sections: true
number-depth: 2
fig-cap-location: bottom
tbl-cap-location: top
filters:
  - {at: pre-ast, path: _support/structure.lua}
  - {at: pre-render, path: _support/html.lua}
  - {at: pre-render, path: _support/typst.lua}
  - {at: pre-render, path: _support/word.lua}

format:
  html:
    output-file: STEM-quarto.html
    toc: true
    embed-resources: true
    html-math-method: mathml
    body-classes: calibreport
    css: _support/content.css
  typst:
    output-file: STEM-quarto.pdf
    papersize: a4
    margin: {x: 22.45mm, y: 23mm}
    fontsize: 10.5pt
    include-in-header: [_support/tables.typ, _support/elements.typ, _support/quarto.typ]
  docx:
    output-file: STEM-quarto.docx
    reference-doc: _support/reference.docx
