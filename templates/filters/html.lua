-- Figures and tables in HTML. Each sits in a box that scrolls sideways on a narrow screen.

if not FORMAT:match("html") then return {} end

local function raw(html)
  return pandoc.RawBlock("html", html)
end

local function scrolling(block)
  return pandoc.Div({ block }, { class = "scroll", tabindex = "0" })
end

local function image(img)
  local inches = tonumber((img.attributes.width or ""):match("^([%d.]+)in$"))
  if quarto or not inches then return nil end
  img.caption = { pandoc.Str(img.attributes["fig-alt"]) }
  img.attributes = { style = "--inches:" .. inches }
  return img
end

local function float(div)
  if not div.classes:includes("float") then return nil end
  local blocks, is_table = div.content, div.classes:includes("tbl")
  local caption = blocks:remove().content
  if div.attributes.number then
    local label = div.attributes.word .. "\u{a0}" .. div.attributes.number .. "."
    caption = { pandoc.Span(label, { class = "label" }), pandoc.Space() } .. caption
  end
  caption = pandoc.Blocks({ raw("<figcaption>"), pandoc.Plain(caption), raw("</figcaption>") })
  if not is_table then blocks[1] = scrolling(blocks[1]) end
  local open = raw(('<figure id="%s" class="%s">'):format(div.identifier, is_table and "tbl" or "fig"))
  return { open } .. (is_table and caption .. blocks or blocks .. caption) .. { raw("</figure>") }
end

-- Text that is aligned left may wrap, but a column of it keeps a readable width.
local function mark_prose(tbl)
  for _, body in ipairs(tbl.bodies) do
    for _, row in ipairs(body.body) do
      local column = 1
      for _, cell in ipairs(row.cells) do
        local align = tbl.colspecs[column][1]
        local long = utf8.len(pandoc.utils.stringify(cell.contents)) > 18
        if long and (align == "AlignLeft" or align == "AlignDefault") then cell.classes:insert("prose") end
        column = column + cell.col_span
      end
    end
  end
  return scrolling(tbl)
end

local function equation(span)
  if not span.classes:includes("equation") then return nil end
  span.content:insert(pandoc.Span("(" .. span.attributes.number .. ")"))
  span.attributes.number = nil
  return span
end

return { { Span = equation, Image = image, Table = mark_prose }, { Div = float } }
