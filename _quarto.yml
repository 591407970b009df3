# Runs the notebooks and renders them as HTML, PDF (through Typst) and Word, into _output:
#   quarto render notebooks/validation.ipynb -P settings:cohort.yml -P horizon:3
#   quarto render notebooks/compare.ipynb -P cohorts:results
# Paths in parameters are relative to this file.
project:
  type: default
  output-dir: _output
  execute-dir: project
  pre-render: notebooks/_prepare_quarto.py
  post-render: notebooks/_prepare_quarto.py
  render: [notebooks/validation.ipynb, notebooks/compare.ipynb]

execute:
  # Without this, Quarto shows a notebook's stored outputs and ignores the parameters.
  enabled: true
  daemon: false
  echo: false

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
    toc: true
    embed-resources: true
    html-math-method: mathml
    body-classes: calibreport
    css: _support/content.css
  typst:
    papersize: a4
    margin: {x: 22.45mm, y: 23mm}
    fontsize: 10.5pt
    include-in-header: [_support/tables.typ, _support/elements.typ, _support/quarto.typ]
  docx:
    reference-doc: _support/reference.docx
