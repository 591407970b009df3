-- Builds what Markdown cannot say: spanning headers, row groups and lettered appendices.
-- It runs first for every format, under plain pandoc and under Quarto.

local function marked(inlines, class)
  local first = inlines[1]
  return first and first.t == "Span" and first.classes:includes(class) and first or nil
end

local function inlines_of(cell)
  return pandoc.utils.blocks_to_inlines(cell.contents)
end

local function new_cell(inlines, align, span, class)
  return pandoc.Cell({ pandoc.Plain(inlines) }, align, 1, span, pandoc.Attr("", { class }))
end

-- Lifts each [text]{.spanner} out of the header into a row above it.
local function header_rows(row)
  local above, below, last, any = pandoc.List(), pandoc.List(), nil, false
  for _, cell in ipairs(row.cells) do
    local inlines = inlines_of(cell)
    local spanner = marked(inlines, "spanner")
    if spanner then
      any = true
      inlines:remove(1)
      if inlines[1] and inlines[1].t == "Space" then inlines:remove(1) end
    end
    if spanner and last and spanner.content == last.content then
      above[#above].col_span = above[#above].col_span + 1
    else
      above:insert(spanner and new_cell(spanner.content, "AlignCenter", 1, "spanner") or new_cell({}))
    end
    below:insert(new_cell(inlines))
    last = spanner
  end
  return any and { pandoc.Row(above), pandoc.Row(below) } or { pandoc.Row(below) }
end

local function body_cells(row)
  local cells, covered = pandoc.List(), 0
  for _, cell in ipairs(row.cells) do
    if covered > 0 then
      covered = covered - 1
    else
      local span = 1
      local inlines = inlines_of(cell):walk({
        Span = function(mark)
          if mark.attributes.columns then
            span = tonumber(mark.attributes.columns)
            return mark.content
          end
          return mark.classes:includes("strong") and pandoc.Strong(mark.content) or nil
        end,
      })
      cells:insert(span > 1 and new_cell(inlines, "AlignCenter", span, "spanning") or new_cell(inlines))
      covered = span - 1
    end
  end
  return cells
end

local function body_rows(rows, width)
  local shaped, class = pandoc.List(), nil
  for _, row in ipairs(rows) do
    local group = marked(inlines_of(row.cells[1]), "row-group")
    if not group then
      shaped:insert(pandoc.Row(body_cells(row), pandoc.Attr("", { class })))
      class = class == "grouped" and class or nil
    elseif #group.content > 0 then
      shaped:insert(pandoc.Row({ new_cell(group.content, "AlignLeft", width) }, pandoc.Attr("", { "row-group" })))
      class = "grouped"
    else
      class = "after-group"
    end
  end
  return shaped
end

local function shape_table(tbl)
  tbl.colspecs = tbl.colspecs:map(function(spec) return { spec[1] } end)
  if #tbl.head.rows == 1 then tbl.head.rows = header_rows(tbl.head.rows[1]) end
  for _, body in ipairs(tbl.bodies) do
    body.body = body_rows(body.body, #tbl.colspecs)
  end
  return tbl
end

-- Quarto refers only to sections that it numbers, so references to the others become links here.
local function letter_appendices(doc)
  local word = pandoc.utils.stringify(doc.meta["appendix-title"] or "Appendix") .. "\u{a0}"
  local labels, letter, count, unnumbered = {}, nil, 0, false
  doc.blocks = doc.blocks:walk({
    traverse = "topdown",
    Header = function(header)
      if header.level == 1 then
        letter, count, unnumbered = header.attributes.letter, 0, header.classes:includes("unnumbered")
        header.attributes.letter = nil
      end
      if letter and header.level <= 2 then
        count = count + header.level - 1
        local number = header.level == 1 and letter or letter .. "." .. count
        labels[header.identifier] = { pandoc.Str(word .. number) }
        local shown = header.level == 1 and word .. number or number
        header.content = { pandoc.Span(shown, { class = "header-section-number" }), pandoc.Space() } .. header.content
      elseif letter or unnumbered or header.level > 2 or header.classes:includes("unnumbered") then
        labels[header.identifier] = header.content
      else
        return nil
      end
      if not header.classes:includes("unnumbered") then header.classes:insert("unnumbered") end
      return header, false
    end,
  })
  return doc:walk({
    Cite = function(cite)
      local id = cite.citations[1].id
      return #cite.citations == 1 and labels[id] and pandoc.Link(labels[id], "#" .. id) or nil
    end,
  })
end

-- A plain callout looks the same in every format. Quarto draws any other kind itself.
local function shape_div(div)
  if div.identifier:match("^tbl%-") then return div:walk({ Table = shape_table }) end
  local kind = (div.classes[1] or ""):match("^callout%-(%a+)")
  if not kind or quarto and div.attributes.icon ~= "false" then return nil end
  local class = (kind == "note" or kind == "tip") and "boxed-note" or "boxed-caution"
  if div.attributes.title then div.content:insert(1, pandoc.Para({ pandoc.Strong(div.attributes.title) })) end
  return pandoc.Div(div.content, { class = class })
end

return {
  { Div = shape_div },
  { Pandoc = letter_appendices },
}
