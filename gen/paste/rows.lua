-- The plain text of a matrix -> its planes, rows and cells, each cell still as text.
local columns = require("paste.columns")
local expression = require("paste.expression")
local fail = require("base.fail")
local list = require("base.list")
local notes = require("base.notes")

local rows = {}

---@class Row
---@field text string with the line's indentation
---@field line integer counted from 0
---@field starts_plane boolean
---@field bracketed boolean it has brackets of its own
---@field continues boolean only a line end lies before it
---@field nested boolean several brackets close before it
---@field cells string[] "" for a blank one
---@field words Word[]? if only spaces part them

---@alias Locator fun(line: integer): string? the place in the file of a line of the text

--- Cuts the text at brackets, semicolons and line ends.
---@param text string
---@return Row[]
local function split(text)
  local result, line, in_brackets, gap, indent = {}, 0, 0, "", 0
  for ends, body in text:gmatch("([][;\n]*)([^][;\n]*)") do
    line, gap = line + select(2, ends:gsub("\n", "")), #gap < 200 and gap .. ends or gap
    indent = ends:find("\n") and #ends:match("[^\n]*$", math.max(1, #ends - 200)) or indent + #ends
    if body:find("[^%s,]") then
      local opens, closes = gap:find("[", 1, true), gap:find("]", 1, true)
      local depth = select(2, gap:gsub("%]", ""))
      result[#result + 1] = {
        text = (" "):rep(math.min(indent, 1000)) .. body,
        line = line,
        starts_plane = #result == 0
          or opens and closes and (in_brackets > 1 or depth > 1)
          or not (opens and closes) and (gap:find("\n\n") or gap:find(";;;")) ~= nil,
        bracketed = opens ~= nil or #result == 0 and text:find("%],? ?%[") ~= nil,
        continues = gap == "\n",
        nested = depth > 1,
      }
      gap, in_brackets = "", opens and 1 or in_brackets + 1
    end
    indent = indent + #body
  end
  return result
end

---@param text string
---@return string
local function trimmed(text)
  local first = text:find("%S")
  return first and text:match("^.*%S", first) or ""
end

--- The words of some text. Brackets hold a word together, and so does an operator that has spaces round it.
---@param text string
---@return Word[]
local function words_of(text)
  local words, depth, joins, column, counted = {}, 0, false, 1, 1
  for first, word, after in text:gmatch("()(%S+)()") do
    column, counted = column + (utf8.len(text, counted, first - 1) or first - counted), first
    local before, last = words[#words], column + (utf8.len(word) or #word) - 1
    if before and (depth > 0 or joins or word:find("^[*/^]") or word:find("^[+-]$")) then
      before.after, before.last = after, last
    else
      words[#words + 1] = { start = first, after = after, first = column, last = last }
    end
    depth = depth + select(2, word:gsub("%(", "")) - select(2, word:gsub("%)", ""))
    joins = word:find("[-+*/^]$") ~= nil
  end
  for _, word in ipairs(words) do
    word.text = text:sub(word.start, word.after - 1)
  end
  return words
end

--- NumPy pads a real part, so that `-1. +0.j` is one number. That is so if all then have an imaginary part.
---@param words Word[]
---@return Word[]
local function with_imaginary_parts(words)
  local joined = {}
  for _, word in ipairs(words) do
    local before = joined[#joined]
    if before and not before.text:find("j$") then
      if not word.text:find("^[+-][%d.][%d.e+-]*j$") then
        return words
      end
      joined[#joined] =
        { text = before.text .. word.text, start = before.start, first = before.first, last = word.last }
    else
      joined[#joined + 1] = word
    end
  end
  return joined[1] and joined[#joined].text:find("j$") and joined or words
end

--- A cell without the spaces and the brackets that a plain number may carry.
---@param cell string
---@return string
local function tidy(cell)
  cell = trimmed(cell):gsub("%s+", " ")
  local sign, inner = cell:match("^([+-]?) ?%( ?([%d./+-]+) ?%)$")
  local bare = (inner and sign .. inner or cell):gsub("^([+-]) ", "%1"):gsub(" ?/ ?", "/")
  return #bare < 100 and expression.plain(bare) and bare or cell
end

--- The cells of a piece between two separators: itself, unless it lists plain numbers.
---@param piece string
---@return string[]
local function cells_of(piece)
  local cells = list.map(words_of(piece), function(word)
    return tidy(word.text)
  end)
  return #cells > 1 and list.all(cells, expression.plain) and cells or { tidy(piece) }
end

--- Whether some text is several plain numbers, and so no formula.
---@param text string
---@return boolean
function rows.lists_numbers(text)
  return #cells_of(text) > 1
end

--- The cells between the separators of a row.
---@param text string
---@param separators string
---@return string[]
local function separated(text, separators)
  local cells = {}
  for piece in (text .. separators:sub(1, 1)):gmatch("([^" .. separators .. "]*).") do
    list.extend(cells, cells_of(piece))
  end
  return cells
end

---@param cell string
---@return boolean
local function is_filled(cell)
  return cell ~= ""
end

---@param cells string[]
---@return string[]
local function filled(cells)
  local kept = {}
  for _, cell in ipairs(cells) do
    kept[#kept + 1] = is_filled(cell) and cell or nil
  end
  return kept
end

---@param row Row
local function read_cells(row)
  local text = row.text:find("%S⋅") and row.text or row.text:gsub("⋅", "0") -- alone, it is Julia's zero
  if text:find("^%s*[-+*]%s*$") then
    fail.here("a sign stands alone in the stencil text; give each matrix a stencil of its own, and add those")
  elseif text:find("[&,]") then
    row.cells = separated(text, "&,")
    return
  end
  row.words = with_imaginary_parts(words_of(text))
  row.cells = list.map(row.words, function(word, index)
    local left = #word.text < 100 and word.text:match("^(%S+)%s+[+-]%s+[%d./]+")
    if left and expression.plain(left) and not word.text:find("%a") then
      fail.here("a sign stands alone in the stencil text; write it against its number")
    elseif index == 1 and #row.words > 1 and word.text:find("%s%*%s") and not row.bracketed then
      fail.here("'%s' may scale the whole stencil or one entry; put brackets round the matrix", word.text:sub(1, 40))
    end
    word.text = tidy(word.text)
    return word.text
  end)
  if text:find("\t") then -- as from a spreadsheet: each tab starts a column
    local column, counted = 0, 1
    for _, word in ipairs(row.words) do
      local tabs = select(2, text:sub(counted, word.start):gsub("\t", ""))
      column, counted = column + math.max(tabs, counted > 1 and 1 or 0), word.start + 1
      word.first, word.last = 4 * column + 1, 4 * column + 3
    end
  end
end

--- A comma between two digits may be a decimal comma, unless it clearly parts the entries: every separator
--- in the rows is such a comma, and no row is just one pair.
---@param found Row[]
---@param locate Locator
local function check_commas(found, locate)
  local loose = list.find(found, function(row)
    local text = trimmed(row.text)
    return #filled(row.cells) > 1 and (row.words or text:find("&") or text:find("[%d.,]%s+[%d.,+-]"))
  end)
  for _, row in ipairs(found) do
    local at = row.text:find("%d,%d")
    if at and (loose or #filled(row.cells) == 2 and #row.cells == 2 and not row.bracketed) then
      fail.at(
        locate(row.line),
        "'%s' in the stencil text may hold a decimal comma; write decimals with a point, and a space after "
          .. "each comma that parts entries",
        row.text:sub(math.max(1, at - 20), at):match("[%d.+-]*$") .. row.text:match("^,%d+", at + 1):sub(1, 20)
      )
    end
  end
end

--- The first row whose length is not that of the longest.
---@param matrix string[][]
---@return integer? index, integer width
local function ragged(matrix)
  local width = 0
  for _, cells in ipairs(matrix) do
    width = math.max(width, #cells)
  end
  return select(
    2,
    list.find(matrix, function(cells)
      return #cells ~= width
    end)
  ), width
end

--- The blank cells before the first entry of a row, and after its last.
---@param cells string[]
---@return integer, integer
local function margins(cells)
  return (select(2, list.find(cells, is_filled)) or 1) - 1,
    (select(2, list.find(list.reversed(cells), is_filled)) or 1) - 1
end

--- Whether the entries lie evenly round the middle.
---@param matrix string[][]
---@return boolean
local function is_balanced(matrix)
  return list.all(matrix, function(cells, y)
    return list.all(cells, function(cell, x)
      return (cell == "") == (matrix[#matrix + 1 - y][#cells + 1 - x] == "")
    end)
  end)
end

---@param matrix string[][]
---@return boolean
local function has_centre(matrix)
  local middle = matrix[(#matrix + 1) / 2] or {}
  return (middle[(#middle + 1) / 2] or "") ~= "" or is_balanced(matrix)
end

--- The cells of rows that only spaces or tabs part.
---@param found Row[]
---@param dense string[][]
---@return string[][]?, string? why not
local function by_position(found, dense)
  local words = list.map(found, function(row)
    return row.words or {}
  end)
  local matrix, why = columns.fill(words)
  if
    not list.all(found, function(row, index)
      return row.words and (index == 1 or row.line > found[index - 1].line)
    end)
  then
    matrix, why = nil, "only columns on lines of their own may have blanks"
  elseif
    list.find(dense, function(cells)
      return list.find(cells, function(cell)
        return #cell < 100 and expression.plain(cell) == 0
      end)
    end)
  then
    matrix, why = nil, "it has both zeros and blanks, so an entry may be missing"
  elseif matrix and not has_centre(matrix) then
    matrix, why = nil, "its centre is not clear"
  end
  if ragged(dense) then
    return matrix, why
  end
  -- Rows of equal length have blanks only if they form a staircase; all else is uneven indentation.
  local later = matrix and #found > 2 and #matrix[1] % 2 == 1 and columns.width({ words[2], words[3] })
  return later and later > #dense[1] and is_balanced(matrix) and matrix or dense
end

--- The cells of rows that & or commas part. LaTeX lets a row end early.
---@param found Row[]
---@param dense string[][]
---@param tabular boolean
---@return string[][]?, string? why not
local function by_separators(found, dense, tabular)
  local matrix = list.fields(found, "cells")
  local first, width = ragged(matrix)
  local leading, inner = 0, false
  for index, cells in ipairs(matrix) do
    local before, after = margins(cells)
    leading, inner = leading + math.min(before, 1), inner or before + #dense[index] + after < #cells
  end
  local decoration = not inner and (leading == 0 or leading == #matrix)
  if not ragged(dense) and decoration and not (tabular and not first and width % 2 == 1) then
    return dense
  elseif first and not (tabular and (leading > 0 or inner)) then
    return nil, "write 0 for an entry that is missing"
  end
  return list.map(matrix, function(cells)
    for index = #cells + 1, width do
      cells[index] = ""
    end
    return cells
  end)
end

--- NumPy breaks a long row into several lines.
---@param found Row[]
---@return Row[]
local function unwrapped(found)
  local whole = {}
  for _, row in ipairs(found) do
    if row.continues and whole[1] then
      list.extend(whole[#whole].cells, row.cells)
    else
      whole[#whole + 1] = row
    end
    whole[#whole].words, whole[#whole].starts_plane = nil, #whole == 1 or whole[#whole].nested
  end
  return whole
end

--- Fills in the rows' cells, which are then all equally many.
---@param found Row[]
---@param text string
---@param locate Locator
---@return Row[]
local function rectangular(found, text, locate)
  local dense = list.map(found, function(row)
    return filled(row.cells)
  end)
  local short, width = ragged(dense)
  if short and found[2].continues and text:find("^%s*%[%[") and not text:find("&") then
    return rectangular(unwrapped(found), "", locate)
  end
  local matrix, why
  if list.all(found, function(row)
    return row.words or #row.cells == 1
  end) then
    matrix, why = by_position(found, dense)
  else
    matrix, why = by_separators(found, dense, text:find("&") ~= nil)
  end
  if not matrix then
    short = short or 1
    fail.at(
      locate(found[short].line),
      "the stencil text is ragged: row %d has %d entries, and the longest has %d; %s",
      short,
      #dense[short],
      width,
      why
    )
  end
  for index, row in ipairs(found) do
    local before, after = margins(matrix[index])
    if not short and before ~= after then
      notes.say(locate(0), "blank cells are read as zeros in their columns; to leave them out, close the gaps")
    end
    row.cells = matrix[index]
  end
  return found
end

--- The planes of a matrix, each a list of rows.
---@param text string
---@param locate Locator
---@return Row[][]
function rows.planes(text, locate)
  local found, planes = split(text), {}
  if #found == 0 then
    fail.here("the stencil text has no entries")
  end
  for _, row in ipairs(found) do
    fail.precisely(locate(row.line), read_cells, row)
  end
  check_commas(found, locate)
  local odd = found[2]
    and found[2].starts_plane
    and list.find(found, function(row)
      return not row.starts_plane
    end)
  if odd and #odd.cells ~= #found[1].cells then
    fail.at(locate(odd.line), "the planes of the stencil text differ in size; write each in full")
  end
  found = rectangular(found, text, locate)
  local spaced = found[2] and found[2].starts_plane -- blank lines between single rows are only spacing
  for index, row in ipairs(found) do
    planes[#planes + 1] = (index == 1 or row.starts_plane and not spaced) and {} or nil
    table.insert(planes[#planes], row)
  end
  return planes
end

return rows
