-- A span or div with data-before and data-after has them put around it, as text in the output's own format.
local format = FORMAT == "docx" and "openxml" or FORMAT

local function surrounded(element, raw)
  local before, after = element.attributes["before"], element.attributes["after"]
  if before == nil then return nil end
  local content = element.content
  if before ~= "" then content:insert(1, raw(format, before)) end
  if after ~= nil and after ~= "" then content:insert(raw(format, after)) end
  return content
end

function Span(element)
  local inline, block = element.attributes["inline-math"], element.attributes["block-math"]
  if inline or block then return pandoc.Math(inline and "InlineMath" or "DisplayMath", inline or block) end
  if element.classes:includes("footnote") then return pandoc.Note(pandoc.Para(element.content)) end
  return surrounded(element, pandoc.RawInline)
end

function Div(element) return surrounded(element, pandoc.RawBlock) end
