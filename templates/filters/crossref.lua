-- Does for plain pandoc what Quarto does itself: numbers sections, figures, tables and equations, and
-- resolves references to them. A figure or table leaves as a div of class "float" that ends in its caption.

local words, labels, fragment = {}, {}, false

local function fail(message)
  io.stderr:write("calibreport: " .. message .. "\n")
  os.exit(1)
end

local function read_words(meta)
  local given = meta.crossref or {}
  for kind, default in pairs({ fig = "Figure", tbl = "Table", sec = "Section", eq = "Equation" }) do
    words[kind] = pandoc.utils.stringify(given[kind .. "-title"] or given[kind .. "-prefix"] or default)
  end
  fragment = meta.fragment == true
end

local counts = { fig = 0, tbl = 0, eq = 0 }

local function number(id, kind)
  if labels[id] then fail("Two things have the label " .. id .. ".") end
  counts[kind] = counts[kind] + 1
  labels[id] = words[kind] .. "\u{a0}" .. counts[kind]
  return tostring(counts[kind])
end

local section, subsection = 0, 0

local function number_header(header)
  if fragment or header.classes:includes("unnumbered") then return nil end
  if header.level == 1 then section, subsection = section + 1, 0 else subsection = subsection + 1 end
  local shown = header.level == 1 and tostring(section) or section .. "." .. subsection
  labels[header.identifier] = words.sec .. "\u{a0}" .. shown
  header.content = { pandoc.Span(shown, { class = "header-section-number" }), pandoc.Space() } .. header.content
  return header
end

local function number_float(div)
  local kind = div.identifier:match("^(%a+)%-")
  if kind ~= "fig" and kind ~= "tbl" then return nil end
  if #div.content < 2 or div.content[#div.content].t ~= "Para" then
    fail(div.identifier .. " must end with a paragraph, which is its caption.")
  end
  local shown = number(div.identifier, kind)
  div.classes = { "float", kind }
  if not fragment then div.attributes = { word = words[kind], number = shown } end
  return div
end

-- $$ ... $$ {#eq-name}
local function number_equations(inlines)
  local index = 1
  while index < #inlines do
    local math, after = inlines[index], index + 1
    if math.t == "Math" and math.mathtype == "DisplayMath" then
      if inlines[after].t == "Space" or inlines[after].t == "SoftBreak" then after = after + 1 end
      local id = inlines[after] and inlines[after].t == "Str" and inlines[after].text:match("^{#(eq%-.+)}$")
      if id then
        inlines[index] = pandoc.Span({ math }, { id = id, class = "equation", number = number(id, "eq") })
        for _ = index + 1, after do inlines:remove(index + 1) end
      end
    end
    index = index + 1
  end
  return inlines
end

local function reference(id)
  if fragment then
    local kind, name = id:match("^(%a+)%-(.+)")
    return pandoc.Str(words[kind] and words[kind] .. "\u{a0}“" .. name .. "”" or "@" .. id)
  end
  if not labels[id] then
    fail("@" .. id .. " refers to no figure, table, section or equation. For a plain @, write \\@.")
  end
  return pandoc.Link(labels[id], "#" .. id)
end

local function resolve(cite)
  local inlines = pandoc.Inlines({})
  for index, citation in ipairs(cite.citations) do
    if index > 1 then inlines:extend({ pandoc.Str(","), pandoc.Space() }) end
    if #citation.prefix > 0 then inlines:extend(citation.prefix .. { pandoc.Space() }) end
    inlines:extend({ reference(citation.id) } .. citation.suffix)
  end
  return inlines
end

-- Braces were kept apart for Quarto's sake only.
local function joined(text)
  return (text:gsub("{\u{2060}", "{"):gsub("\u{2060}}", "}"))
end

local function check_image(image)
  if not image.src:match("^_support/figures/") then
    fail("The image " .. image.src .. " cannot go into every format. Give the section a Figure instead.")
  end
  image.attributes["fig-alt"] = joined(image.attributes["fig-alt"] or "")
  return image
end

return {
  { Meta = read_words },
  { Header = number_header, Div = number_float, Inlines = number_equations },
  {
    Cite = resolve,
    Image = check_image,
    Link = function(link) return fragment and link.target:match("^#") and link.content or nil end,
    Str = function(str) return str.text:find("\u{2060}", 1, true) and pandoc.Str(joined(str.text)) or nil end,
  },
}
