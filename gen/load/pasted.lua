-- Stencil text as pasted from a paper, LaTeX, MATLAB or NumPy -> nested lists of numbers.
local fail = require("fail")
local list = require("list")

local pasted = {}

---@param word string
---@return number?
local function decimal(word)
  return word:match("^[+-]?[%d.]+$") and tonumber(word)
    or word:match("^[+-]?[%d.]+[eEdD][+-]?%d+$") and tonumber((word:gsub("[dD]", "e")))
    or nil
end

---@param word string
---@return number
local function entry(word)
  local top, bottom = word:match("^([^/]+)/([^/]+)$")
  local numerator, denominator = decimal(top or word), decimal(bottom or "1")
  if not (numerator and denominator) then
    fail.here(
      "'%s' in the stencil text is not a number or a fraction; put factors and symbols outside the text",
      word:sub(1, 40)
    )
  elseif denominator == 0 then
    fail.here("'%s' in the stencil text divides by zero", word:sub(1, 40))
  end
  return numerator / denominator
end

--- Drops the markup of LaTeX, MATLAB and NumPy, and leaves numbers, brackets and separators.
---@param text string
---@return string
local function without_markup(text)
  text =
    text:gsub("\\\\", ";"):gsub("\\[,;! ]", " "):gsub("[\t\f\v $()]+", " "):gsub(" ?/ ?", "/"):gsub("%.%.%. ?\n", " ")
  text = text:gsub("\\begin ?{array} ?{[clr| ]*}", "["):gsub("\\begin ?{%a+}", "["):gsub("\\end ?{%a+}", "]")
  text = text:gsub("\\left ?%[ ?%[", "["):gsub("%]%s?\\right ?%]", "]"):gsub("\\left", ""):gsub("\\right", "")
  text = text
    :gsub("\\[dt]?frac ?{([^{}]*)} ?{([^{}]*)}", "%1/%2")
    :gsub("numpy%.array", "")
    :gsub("np%.array", "")
    :gsub("array", "")
  return (text:gsub("{", "["):gsub("}", "]"))
end

--- What the separators between two numbers end: an "entry", a "row" or a "plane".
---@param gap string
---@param rows_in_brackets integer since the last opening bracket
---@return string
local function what_ends(gap, rows_in_brackets)
  if gap:find("]", 1, true) and gap:find("[", 1, true) then
    return (rows_in_brackets > 1 or select(2, gap:gsub("%]", "")) > 1) and "plane" or "row"
  elseif gap:find("\n ?\n") then
    return "plane"
  elseif gap:find("[;\n]") then
    return "row"
  elseif select(2, gap:gsub("[,&]", "")) > 1 then
    fail.here("the stencil text has an empty entry; write 0")
  end
  return "entry"
end

--- A comma between two digits may be a decimal comma, unless it clearly parts the entries: every separator
--- in the rows is such a comma, and no row is just one pair.
---@param rows { words: string[], tight: string?, loose: boolean?, bracketed: boolean? }[]
local function check_commas(rows)
  local loose = list.find(rows, function(row)
    return row.loose
  end)
  for _, row in ipairs(rows) do
    if row.tight and (loose or #row.words == 2 and not row.bracketed) then
      fail.here(
        "'%s' in the stencil text may hold a decimal comma; write decimals with a point, and a space after "
          .. "each comma that parts entries",
        row.tight:sub(1, 40)
      )
    end
  end
end

--- The rows of the text, each with its words and whether a new plane starts with it.
---@param text string
---@return table[]
local function read_rows(text)
  local rows, rows_in_brackets, sign = {}, 0, ""
  for gap, word in (text .. " "):gmatch("([%s,;&%[%]]*)([^%s,;&%[%]]*)") do
    local row = rows[#rows]
    local ended = word == "" and "nothing" or not row and "plane" or what_ends(gap, rows_in_brackets)
    if sign ~= "" and (ended ~= "entry" or gap ~= " ") or word:find("^[+-]$") and gap == " " and row then
      fail.here("a sign stands alone in the stencil text; write it against its number")
    elseif ended == "entry" and sign == "" then
      local before = row.words[#row.words]
      row.tight = row.tight or gap == "," and before:find("%d$") and word:find("^%d") and before .. "," .. word or nil
      row.loose = row.loose or gap ~= ","
    elseif ended == "row" or ended == "plane" then
      row = {
        words = {},
        starts_plane = ended == "plane",
        bracketed = gap:find("[", 1, true) or not row and text:find("%],? ?%["),
      }
      rows[#rows + 1], rows_in_brackets = row, gap:find("[", 1, true) and 1 or rows_in_brackets + 1
    end
    if word:find("^[+-]$") and sign == "" then
      sign = word
    elseif word ~= "" then
      row.words[#row.words + 1], sign = sign .. word, ""
    end
  end
  return rows
end

--- One row is a 1D stencil, several rows a 2D one, and several planes a 3D one.
---@param text string
---@return table
function pasted.parse(text)
  local rows, planes = read_rows(without_markup(text)), {}
  if #rows == 0 then
    fail.here("the stencil text has no entries")
  end
  check_commas(rows)
  local spaced = rows[2] and rows[2].starts_plane -- blank lines between single rows are only spacing
  for index, row in ipairs(rows) do
    planes[#planes + 1] = (index == 1 or row.starts_plane and not spaced) and {} or nil
    table.insert(planes[#planes], list.map(row.words, entry))
  end
  return #planes > 1 and planes or #planes[1] > 1 and planes[1] or planes[1][1]
end

return pasted
