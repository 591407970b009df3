-- Word tables with a journal's rules, and captions whose numbers and references are fields that Word can update.

if FORMAT ~= "docx" then return {} end

local ALIGN = { AlignLeft = "left", AlignDefault = "left", AlignCenter = "center", AlignRight = "right" }
-- In twentieths of a point: the text's width, a cell's margins, and a character of each table style.
local WIDTH, MARGINS, CHARACTER = 9360, 120, { TableText = 92, TableTextSmall = 76 }
local MOST_ROWS_KEPT_TOGETHER = 20

local function raw(xml, ...)
  return pandoc.RawInline("openxml", xml:format(...))
end

local function styled(style, blocks)
  return pandoc.Div(blocks, { ["custom-style"] = style })
end

local function field(code, shown)
  local mark = '<w:r><w:fldChar w:fldCharType="%s"/></w:r>'
  local instruction = '<w:r><w:instrText xml:space="preserve"> %s </w:instrText></w:r>'
  return pandoc.Inlines({ raw(mark .. instruction .. mark, "begin", code, "separate") }) .. pandoc.Inlines(shown) .. { raw(mark, "end") }
end

-- For each column, in characters: the width that needs no wrapping, and the least that still reads well.
local function column_needs(tbl, rows)
  local full, least = tbl.colspecs:map(function() return 1 end), tbl.colspecs:map(function() return 1 end)
  for index, row in ipairs(rows) do
    local column = 1
    for _, cell in ipairs(row.cells) do
      if cell.col_span == 1 then
        local text, word = pandoc.utils.stringify(cell.contents), 0
        for each in text:gmatch("[^ ]+") do word = math.max(word, math.min(utf8.len(each), 24)) end
        local length = utf8.len(text) + (column == 1 and row.classes:includes("grouped") and 2 or 0)
        local narrow = math.min(length, ALIGN[tbl.colspecs[column][1]] == "left" and math.max(word, 16) or 30)
        if index <= #tbl.head.rows then length, narrow = length * 1.1, word * 1.15 end
        full[column], least[column] = math.max(full[column], length, narrow), math.max(least[column], narrow)
      end
      column = column + cell.col_span
    end
  end
  return full, least
end

local function sum(numbers)
  local total = 0
  for _, each in ipairs(numbers) do total = total + each end
  return total
end

local function fit(tbl, rows)
  local full, least = column_needs(tbl, rows)
  local room = WIDTH - MARGINS * #full
  local style = sum(least) * CHARACTER.TableText <= room and "TableText" or "TableTextSmall"
  local share = math.max(0, math.min(1, (room / CHARACTER[style] - sum(least)) / (sum(full) - sum(least) + 0.01)))
  local sizes = least:map(function(low, x) return (low + share * (full[x] - low)) * CHARACTER[style] + MARGINS end)
  local total = sum(sizes)
  return style, sizes:map(function(size) return math.floor(size * WIDTH / total) end)
end

local function add_row(xml, row, tbl, style, widths, place)
  xml:insert(raw("<w:tr><w:trPr><w:cantSplit/>%s</w:trPr>", place.head and "<w:tblHeader/>" or ""))
  local column, group = 1, row.classes:includes("row-group")
  for _, cell in ipairs(row.cells) do
    local last = column + cell.col_span - 1
    local ruled = place.last_head or cell.classes:includes("spanner")
    xml:insert(raw(
      '<w:tc><w:tcPr><w:tcW w:w="%d" w:type="dxa"/><w:gridSpan w:val="%d"/>%s<w:vAlign w:val="%s"/></w:tcPr>'
        .. '<w:p><w:pPr><w:pStyle w:val="%s"/>%s%s<w:jc w:val="%s"/></w:pPr>',
      sum({ table.unpack(widths, column, last) }),
      cell.col_span,
      ruled and '<w:tcBorders><w:bottom w:val="single" w:sz="4" w:color="auto"/></w:tcBorders>' or "",
      place.head and "bottom" or "top",
      style,
      (place.keep or place.head or group) and "<w:keepNext/>" or "",
      column == 1 and row.classes:includes("grouped") and '<w:ind w:left="170"/>' or "",
      ALIGN[cell.alignment ~= "AlignDefault" and cell.alignment or tbl.colspecs[column][1]]
    ))
    local inlines = pandoc.utils.blocks_to_inlines(cell.contents)
    xml:extend(place.head and { pandoc.Strong(inlines) } or group and { pandoc.Emph(inlines) } or inlines)
    xml:insert(raw("</w:p></w:tc>"))
    column = last + 1
  end
  xml:insert(raw("</w:tr>"))
end

-- Pandoc cannot give a cell its rules or its paragraph a format. So the table is written as the end of the
-- caption's paragraph: it closes that one, and leaves the last note's open for pandoc to close.
local function table_after_caption(tbl, notes)
  local rows = pandoc.List(tbl.head.rows):clone()
  for _, body in ipairs(tbl.bodies) do rows:extend(body.body) end
  local style, widths = fit(tbl, rows)
  local grid = table.concat(widths:map(function(width) return ('<w:gridCol w:w="%d"/>'):format(width) end))
  local xml = pandoc.Inlines({ raw(
    '</w:p><w:tbl><w:tblPr><w:tblStyle w:val="ReportTable"/><w:tblW w:w="5000" w:type="pct"/></w:tblPr>'
      .. "<w:tblGrid>%s</w:tblGrid>", grid
  ) })
  for index, row in ipairs(rows) do
    local keep = index == #rows and #notes > 0 or index < #rows and #rows <= MOST_ROWS_KEPT_TOGETHER
    add_row(xml, row, tbl, style, widths, { head = index <= #tbl.head.rows, last_head = index == #tbl.head.rows, keep = keep })
  end
  local note = '<w:p><w:pPr><w:pStyle w:val="TableNote"/></w:pPr>'
  xml:insert(raw("</w:tbl>" .. note))
  for index, each in ipairs(notes) do
    if index > 1 then xml:insert(raw("</w:p>" .. note)) end
    xml:extend(each.content)
  end
  return xml
end

local bookmarks, count = {}, 0

local function caption(div)
  count = count + 1
  local id, word = 900000 + count, div.attributes.word
  bookmarks["#" .. div.identifier] = "_Ref" .. id
  local label = { raw('<w:bookmarkStart w:id="%d" w:name="_Ref%d"/>', id, id), pandoc.Str(word .. "\u{a0}") }
    .. field("SEQ " .. (div.classes:includes("tbl") and "Table" or "Figure") .. " \\* ARABIC", div.attributes.number)
    .. { raw('<w:bookmarkEnd w:id="%d"/>', id), pandoc.Str(".") }
  return pandoc.Inlines({ pandoc.Strong(label), pandoc.Space() }) .. div.content:remove().content
end

local function is_notes(block)
  return block.t == "Div" and block.classes:includes("table-notes")
end

local function float(div)
  if not div.classes:includes("float") then return nil end
  local words, first = caption(div), div.content[1]
  if div.classes:includes("fig") then
    return { styled("Captioned Figure", div.content), styled("Image Caption", { pandoc.Para(words) }) }
  end
  local notes = #div.content == 1 and {} or #div.content == 2 and is_notes(div.content[2]) and div.content[2].content
  if first.t ~= "Table" or not notes then return { styled("Table Caption", { pandoc.Para(words) }) } .. div.content end
  return styled("Table Caption", { pandoc.Para(words .. table_after_caption(first, notes)) })
end

local function reference(link)
  return bookmarks[link.target] and field("REF " .. bookmarks[link.target] .. " \\h \\* MERGEFORMAT", link.content) or nil
end

-- A list's own indent would break the box's edge.
local function unlisted(list)
  return list.content:map(function(item)
    return pandoc.Para(pandoc.Inlines({ pandoc.Str("•\u{2002}") }) .. pandoc.utils.blocks_to_inlines(item))
  end)
end

local function block(div)
  local class = div.classes[1] or ""
  if class == "summary-page" then
    return div.content .. { styled("Hairline", { pandoc.Para({ raw('<w:r><w:br w:type="page"/></w:r>') }) }) }
  end
  if class:match("^boxed%-") then return styled("Block Text", div.content:walk({ BulletList = unlisted })) end
end

local function span(mark)
  if mark.classes:includes("code") then return pandoc.Code(pandoc.utils.stringify(mark)) end
  if mark.classes:includes("equation") then
    mark.content[1].text = mark.content[1].text .. "\\qquad(" .. mark.attributes.number .. ")"
    return mark
  end
end

-- Word needs PNG.
local function image(img)
  if not img.src:match("^_support/figures/") then return nil end
  img.src = img.src:gsub("%.svg$", ".png")
  img.caption = { pandoc.Str(img.attributes["fig-alt"] or "") }
  return img
end

-- Quarto has numbered the float, but would wrap it in a table of one cell.
local function from_quarto(target)
  local kind = target.identifier:match("^(%a+)%-")
  if target.parent_id or target.has_subfloats or not (kind == "tbl" or kind == "fig") then return nil end
  local blocks = pandoc.Blocks(target.content)
  while #blocks == 1 and blocks[1].t == "Div" do blocks = blocks[1].content end
  blocks:insert(pandoc.Para(pandoc.utils.blocks_to_inlines(pandoc.Blocks(target.caption_long or {}))))
  local attributes = { word = target.type, number = tostring(target.order.order) }
  return pandoc.Div(float(pandoc.Div(blocks, pandoc.Attr(target.identifier, { "float", kind }, attributes))), { id = target.identifier })
end

return {
  { Span = span, Image = image, Div = block },
  quarto and { FloatRefTarget = from_quarto } or { Div = float },
  { Link = reference },
}
