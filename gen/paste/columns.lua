-- Rows that leave cells blank, and show their columns by spaces alone -> full rows.
local list = require("base.list")

local columns = {}

---@class Word
---@field text string
---@field start integer its first byte in the row
---@field first integer its column in the line, in characters
---@field last integer

--- The spans that words overlap in, from left to right; nil if two words of one row fall together.
---@param rows Word[][]
---@return { first: integer, last: integer, words: table<integer, Word> }[]?
local function spans_of(rows)
  local words, spans = {}, {}
  for index, row in ipairs(rows) do
    for _, word in ipairs(row) do
      words[#words + 1] = { word = word, row = index }
    end
  end
  table.sort(words, function(a, b)
    return a.word.first < b.word.first or a.word.first == b.word.first and a.row < b.row
  end)
  for _, item in ipairs(words) do
    local span = spans[#spans]
    if not span or item.word.first > span.last then
      span = { first = item.word.first, last = item.word.last, words = {} }
      spans[#spans + 1] = span
    elseif span.words[item.row] then
      return nil
    end
    span.words[item.row], span.last = item.word, math.max(span.last, item.word.last)
  end
  return spans
end

--- Whether some gap has room for a whole column that is blank in every row.
---@param spans { first: integer, last: integer }[]
---@return boolean
local function is_uneven(spans)
  local pitch, widest = math.huge, 0
  for k = 2, #spans do
    pitch = math.min(pitch, math.max(spans[k].last - spans[k - 1].last, spans[k].first - spans[k - 1].first))
    widest = math.max(widest, math.min(spans[k].last - spans[k - 1].last, spans[k].first - spans[k - 1].first))
  end
  return widest >= 2 * pitch
end

--- How many columns some rows fill; nil if that is not clear.
---@param rows Word[][]
---@return integer?
function columns.width(rows)
  local spans = spans_of(rows)
  return spans and #spans
end

--- The cells of each row, with "" for a blank one; or nil and why the columns are not clear.
---@param rows Word[][]
---@return string[][]?, string?
function columns.fill(rows)
  local spans = spans_of(rows)
  if not spans then
    return nil, "its entries do not stand in columns"
  elseif is_uneven(spans) then
    return nil, "its columns are unevenly spaced"
  elseif list.all(rows, function(_, index)
    return spans[1].words[index]
  end) then
    return nil, "all rows start at the left, which may have lost their indentation"
  end
  return list.map(rows, function(_, index)
    return list.map(spans, function(span)
      return span.words[index] and span.words[index].text or ""
    end)
  end)
end

return columns
