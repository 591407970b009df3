-- Hands tables, figures, callouts and the summary page to the functions of elements.typ.

if not FORMAT:match("typst") then return {} end

local ALIGN = { AlignLeft = "left", AlignDefault = "left", AlignCenter = "center", AlignRight = "right" }

local function raw(code)
  return pandoc.RawInline("typst", code)
end

local function quoted(text)
  return '"' .. text:gsub('[\\"]', "\\%0") .. '"'
end

local function wrapped(open, blocks, close)
  return { pandoc.RawBlock("typst", open) } .. blocks .. { pandoc.RawBlock("typst", close or "]") }
end

-- Inside a string, nothing is Typst markup.
local function literal(str)
  return str.text:find("%p") and raw("#" .. quoted(str.text) .. ";") or nil
end

local function longest_word(cell)
  local longest = ""
  for word in pandoc.utils.stringify(cell.contents):gmatch("[^ ]+") do
    if #word > #longest then longest = word end
  end
  return longest
end

local function add_row(code, row)
  code:insert(raw(("(kind: %s, cells: ("):format(quoted(row.classes[1] or ""))))
  for _, cell in ipairs(row.cells) do
    code:insert(raw(("(span: %d, word: %s, body: ["):format(cell.col_span, quoted(longest_word(cell)))))
    code:extend(pandoc.utils.blocks_to_inlines(cell.contents):walk({ Str = literal }))
    code:insert(raw("]), "))
  end
  code:insert(raw(")),\n"))
end

local function fitted_table(tbl)
  local aligns = tbl.colspecs:map(function(spec) return ALIGN[spec[1]] end)
  local code = pandoc.Inlines({ raw("#fitted-table((" .. table.concat(aligns, ", ") .. ",), (\n") })
  for _, row in ipairs(tbl.head.rows) do add_row(code, row) end
  code:insert(raw("), (\n"))
  for _, body in ipairs(tbl.bodies) do
    for _, row in ipairs(body.body) do add_row(code, row) end
  end
  code:insert(raw("))"))
  return pandoc.Plain(code)
end

local function image(img)
  local alt = quoted(img.attributes["fig-alt"] or "")
  return raw(("#figure-image(image(%s, alt: %s, width: 100%%), %s)"):format(quoted(img.src), alt, img.attributes.width))
end

local function float(div)
  local caption = div.content:remove().content
  local open = ("#numbered-%s(%s, ["):format(div.classes[2], quoted(div.attributes.word .. "\u{a0}" .. div.attributes.number))
  local head = pandoc.Plain({ raw(open) } .. caption .. { raw("])[") })
  return { head } .. div.content .. { pandoc.RawBlock("typst", "] <" .. div.identifier .. ">") }
end

local function block(div)
  local class = div.classes[1] or ""
  if class == "table-notes" or class == "works-cited" then return wrapped("#" .. class .. "[", div.content) end
  if class:match("^boxed%-") then return wrapped("#aside(" .. quoted(class) .. ")[", div.content) end
  if quarto then return class == "summary-page" and wrapped("", div.content, "#pagebreak(weak: true)") or nil end
  if class == "float" then return float(div) end
  if class == "summary-page" then return wrapped("#summary-page[", div.content) end
end

local function span(mark)
  if mark.classes:includes("code") then return raw("#raw(" .. quoted(pandoc.utils.stringify(mark)) .. ");") end
  if mark.classes:includes("equation") then
    local open = raw("#numbered-equation(" .. quoted(mark.attributes.number) .. ")[")
    return { open, mark.content[1], raw("] <" .. mark.identifier .. ">") }
  end
  if mark.classes:includes("header-section-number") then
    return raw("#section-number(" .. quoted(pandoc.utils.stringify(mark)) .. ");")
  end
end

-- The title goes on the summary's page, and the contents after it.
local function front(doc)
  local first = doc.blocks[1]
  doc.meta["has-summary"] = first ~= nil and first.t == "Div" and first.classes:includes("summary-page")
  for _, key in ipairs({ "title", "subtitle" }) do
    doc.meta[key .. "-string"] = { raw(quoted(pandoc.utils.stringify(doc.meta[key] or ""))) }
  end
  local authors = pandoc.List(doc.meta.author or {}):map(function(name) return quoted(pandoc.utils.stringify(name)) .. ", " end)
  doc.meta["author-strings"] = { raw("(" .. table.concat(authors) .. ")") }
  doc.blocks:insert(doc.meta["has-summary"] and 2 or 1, pandoc.RawBlock("typst", "#contents"))
  return doc
end

-- Quarto reads the text again, so only what Typst would turn into dashes or dots is hidden from it.
local function shorthand(str)
  return (str.text:find("%-[%-?]") or str.text:find("...", 1, true)) and literal(str) or nil
end

if quarto then return { { Span = span }, { Table = fitted_table }, { Div = block }, { Str = shorthand } } end
return { { Pandoc = front }, { Span = span }, { Table = fitted_table, Image = image }, { Div = block }, { Str = literal } }
