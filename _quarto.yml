# Runs the notebooks and renders them as HTML, PDF (through Typst) and Word, into _output:
#   quarto render notebooks/validation.ipynb -P settings:cohort.yml -P horizon:3
#   quarto render notebooks/compare.ipynb -P cohorts:results
# Paths in parameters are relative to this file.
project:
  type: default
  output-dir: _output
  execute-dir: project
  pre-render: notebooks/_forget_parameters.py
  post-render: notebooks/_forget_parameters.py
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
  - {at: pre-ast, path: templates/filters/structure.lua}
  - {at: pre-render, path: templates/filters/html.lua}
  - {at: pre-render, path: templates/filters/typst.lua}
  - {at: pre-render, path: templates/filters/word.lua}

format:
  html:
    toc: true
    embed-resources: true
    html-math-method: mathml
    body-classes: calibreport
    css: templates/html/content.css
  typst:
    papersize: a4
    margin: {x: 22.45mm, y: 23mm}
    fontsize: 10.5pt
    fig-format: svg
    include-in-header: [templates/typst/tables.typ, templates/typst/elements.typ, templates/quarto/quarto.typ]
  docx:
    fig-format: png
