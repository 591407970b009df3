-- Replaces the document by a JSON object that holds each table as NAME.md and NAME.tex.

local LATEX_ALIGN = { AlignLeft = "l", AlignDefault = "l", AlignCenter = "c", AlignRight = "r" }
local PIPE_RULE = { l = ":--", c = ":-:", r = "--:" }
-- What pdfLaTeX cannot read as UTF-8.
local SYMBOLS = {
  ["−"] = "-", ["≤"] = "\\le", ["≥"] = "\\ge", ["≈"] = "\\approx", ["≠"] = "\\ne", ["∞"] = "\\infty",
  ["α"] = "\\alpha", ["β"] = "\\beta", ["γ"] = "\\gamma", ["Δ"] = "\\Delta", ["λ"] = "\\lambda", ["Λ"] = "\\Lambda",
  ["μ"] = "\\mu", ["π"] = "\\pi", ["ρ"] = "\\rho", ["σ"] = "\\sigma", ["Σ"] = "\\Sigma", ["τ"] = "\\tau",
  ["χ"] = "\\chi", ["\u{2009}"] = "\\,", ["\u{202f}"] = "\\,", ["\u{2007}"] = "\\phantom{0}",
}

local GRAVE = "\u{e060}"

local function write(inlines, format)
  local text = pandoc.write(pandoc.Pandoc({ pandoc.Plain(inlines) }), format, { wrap_text = "none" })
  return (text:gsub("%s+$", ""))
end

local function latex(inlines)
  -- Pandoc would leave a grave accent as it is, which LaTeX sets as an opening quotation mark.
  inlines = pandoc.Inlines(inlines):walk({ Str = function(str) return pandoc.Str((str.text:gsub("`", GRAVE))) end })
  local text = write(inlines, "latex"):gsub(utf8.charpattern, function(char)
    if char == GRAVE then return "\\textasciigrave{}" end
    return SYMBOLS[char] and "\\ensuremath{" .. SYMBOLS[char] .. "}" or nil
  end)
  return (text:gsub("^%*", "{*}"))
end

local function markdown(inlines)
  inlines = pandoc.Inlines(inlines):walk({
    Span = function(span) return span.content end,
    Str = function(str)
      local text = str.text:gsub("[\\`*_{}%[%]<>#|$@^~&\"':]", "\\%0")
      text = text:gsub("%-%-", "\\-\\-"):gsub("%.%.", "\\.\\."):gsub("[{}]", "%0\u{2060}")
      return pandoc.RawInline("markdown", text)
    end,
  })
  return write(inlines, "markdown")
end

local function content(cell)
  return pandoc.utils.blocks_to_inlines(cell.contents)
end

local function latex_row(row)
  local cells, rules, column = pandoc.List(), "", 1
  for _, cell in ipairs(row.cells) do
    local text, last = latex(content(cell)), column + cell.col_span - 1
    if row.classes:includes("row-group") then text = "\\textit{" .. text .. "}" end
    if row.classes:includes("grouped") and column == 1 then text = "\\quad " .. text end
    if cell.alignment ~= "AlignDefault" then
      text = ("\\multicolumn{%d}{%s}{%s}"):format(cell.col_span, LATEX_ALIGN[cell.alignment], text)
    end
    if cell.classes:includes("spanner") then rules = rules .. (" \\cmidrule(lr){%d-%d}"):format(column, last) end
    cells:insert(text)
    column = last + 1
  end
  return table.concat(cells, " & ") .. " \\\\" .. rules
end

local function as_latex(id, tbl, rows, caption, notes)
  local aligns = tbl.colspecs:map(function(spec) return LATEX_ALIGN[spec[1]] end)
  local lines = pandoc.List({
    "\\begin{table}", "\\centering\\small", "\\caption{" .. latex(caption) .. "}", "\\label{" .. id .. "}",
    "\\begin{tabular}{" .. table.concat(aligns) .. "}", "\\toprule",
  })
  lines:extend(tbl.head.rows:map(latex_row) .. { "\\midrule" } .. rows:map(latex_row))
  lines:extend({ "\\bottomrule", "\\end{tabular}" })
  for _, note in ipairs(notes) do lines:insert("\\par\\smallskip{\\footnotesize\\raggedright " .. latex(note) .. "\\par}") end
  return table.concat(lines .. { "\\end{table}\n" }, "\n")
end

-- A pipe table has no spans: a spanning header is repeated, and a spanning cell is followed by empty ones.
local function pipe_cells(row, repeated)
  local cells = pandoc.List()
  for _, cell in ipairs(row.cells) do
    local inlines = content(cell)
    local text = markdown(row.classes:includes("row-group") and { pandoc.Emph(inlines) } or inlines)
    for part = 1, cell.col_span do cells:insert((part == 1 or repeated) and text or "") end
  end
  return cells
end

local function as_markdown(id, tbl, rows, caption, notes)
  local header = tbl.colspecs:map(function() return "" end)
  for _, row in ipairs(tbl.head.rows) do
    for column, text in ipairs(pipe_cells(row, true)) do
      header[column] = header[column] .. (header[column] ~= "" and text ~= "" and ": " or "") .. text
    end
  end
  local rules = tbl.colspecs:map(function(spec) return PIPE_RULE[LATEX_ALIGN[spec[1]]] end)
  local lines = (pandoc.List({ header, rules }) .. rows:map(function(row) return pipe_cells(row) end)):map(function(cells)
    return "| " .. table.concat(cells, " | ") .. " |"
  end)
  local blocks = pandoc.List({ table.concat(lines, "\n"), ": " .. markdown(caption) .. " {#" .. id .. "}" })
  return table.concat(blocks .. notes:map(markdown), "\n\n") .. "\n"
end

function Pandoc(doc)
  local files = {}
  for _, div in ipairs(doc.blocks) do
    local tbl, caption = div.content[1], div.content[#div.content].content
    local notes = pandoc.List(#div.content > 2 and div.content[2].content or {}):map(function(note) return note.content end)
    local rows = tbl.bodies[1] and tbl.bodies[1].body or pandoc.List()
    local name = div.identifier:sub(#"tbl-" + 1)
    files[name .. ".md"] = as_markdown(div.identifier, tbl, rows, caption, notes)
    files[name .. ".tex"] = as_latex(div.identifier, tbl, rows, caption, notes)
  end
  return pandoc.Pandoc({ pandoc.RawBlock("plain", pandoc.json.encode(files)) })
end
