-- Stencil text as a paper or a program prints it -> nested lists of weights, and the factor that stands beside them.
-- Headers (display), two-dimensional formulas (pretty) and markup (latex) go first; then the text is cut into
-- cells (rows), and each cell is a formula (expression).
local display = require("paste.display")
local expression = require("paste.expression")
local fail = require("base.fail")
local latex = require("paste.latex")
local list = require("base.list")
local pretty = require("paste.pretty")
local rows = require("paste.rows")

local pasted = {}

local LONGEST_FACTOR = 400

--- Round brackets and braces become square ones where they hold several entries, as a tuple's do.
---@param text string
---@return string
local function with_square_brackets(text)
  local pieces, open = {}, {}
  for before, bracket in text:gmatch("([^(){}]*)([(){}]?)") do
    local group = open[#open]
    if group and before:find("[][,;&\n]") then
      group.is_list = true
    end
    pieces[#pieces + 1] = before
    if bracket == "(" or bracket == "{" then
      pieces[#pieces + 1] = "("
      open[#open + 1] = { at = #pieces, is_list = bracket == "{" and not before:find("[_^]$") }
    elseif bracket ~= "" then
      open[#open] = nil
      if group and not group.is_list and #pieces - group.at < 400 then
        group.is_list = rows.lists_numbers(table.concat(pieces, "", group.at + 1))
      end
      pieces[#pieces + 1] = (not group or group.is_list) and "]" or ")"
      if group and group.is_list then
        pieces[group.at] = "["
        if open[1] then
          open[#open].is_list = true
        end
      end
    end
  end
  for _, group in ipairs(open) do
    pieces[group.at] = "["
  end
  return table.concat(pieces)
end

---@param text string
---@return string
local function trimmed(text)
  return #text > LONGEST_FACTOR and (text:find("%S") and text or "") or text:match("^%s*(.-)%s*$")
end

--- What follows a matrix, without the subscripts that name its grids, as in ]_h^{2h}.
---@param after string
---@return string
local function trailing_factor(after)
  for _ = 1, 2 do
    after = after:gsub("^%s*[_^]%(?%d*[hH][%w_/,]*%)?", "")
  end
  return (trimmed(after):gsub("%s*[.,;]$", ""))
end

--- Parts the matrix from the factors before and after it. The lines keep their numbers, and the columns their places.
---@param text string
---@return string matrix, string before, string after
local function around(text)
  local first, last, back = text:find("[", 1, true), text:match("^.*()%]"), text:find("]", 1, true)
  if first and back == last and back and back < first then -- ]1 2 1[, as prolongations are printed
    first, last = back, first
  elseif not (first and last and first < back) then
    local head = text:match("^%s*[^\n]*\n?")
    local factor = #head < LONGEST_FACTOR and head:match("^(.*[^*])%*%s*\n")
    first, last = factor and #head or 0, #text + 1
  end
  local before = trimmed(text:sub(1, math.max(0, first - 1)):match("[^=]*$", math.max(1, first - LONGEST_FACTOR)))
  local after = trailing_factor(text:sub(last + 1))
  if before:find("[,;&]") or after:find("^[%d(,;&+-]") then -- more entries, outside the brackets
    return text, "", ""
  end
  return text:sub(1, math.max(0, first - 1)):gsub("[^\n]", " ") .. text:sub(math.max(first, 1), last),
    (before:gsub("%s*%*$", ""):gsub("⋅$", ""):gsub("·$", ""):gsub("×$", "")),
    after
end

---@param text string one matrix
---@param resolve Resolver
---@param locate Locator
---@return table[] planes, number|Poly factor
local function read_page(text, resolve, locate)
  text = pretty.plain(text) or latex.is(text) and latex.plain(text) or text
  local matrix, before, after = around(with_square_brackets(text))
  if after ~= "" and not after:find("^[*/]") then
    fail.here(
      "'%s' follows the matrix in the stencil text; only a factor such as / h^2 or a subscript such as _h may",
      after:sub(1, 40):gsub("%c", " ")
    )
  end
  local factor = expression.value(before:find("^[+-]?$") and before .. "1" or before, resolve)
  local planes = list.map(rows.planes(matrix, locate), function(plane)
    return list.map(plane, function(row)
      return list.map(row.cells, function(cell)
        return cell == "" and 0 or fail.precisely(locate(row.line), expression.value, cell, resolve)
      end)
    end)
  end)
  return planes, after == "" and factor or factor * expression.value("1" .. after, resolve)
end

--- One row is a 1D stencil, several rows a 2D one, and several planes a 3D one.
---@param text string
---@param resolve Resolver
---@param locate Locator
---@return table weights, number|Poly factor
function pasted.parse(text, resolve, locate)
  local pages, is_vector = display.pages(text)
  local planes, factor = read_page(pages[1], resolve, locate)
  for index = 2, #pages do -- MATLAB scales each page by itself
    local more, own = read_page(pages[index], resolve, fail.place)
    list.extend(
      planes,
      list.map(more, function(plane)
        return list.map(plane, function(row)
          return list.map(row, function(weight)
            return own == factor and weight or weight * own / factor
          end)
        end)
      end)
    )
  end
  if is_vector then
    return list.map(planes[1], function(row)
      return row[1]
    end), factor
  end
  return #planes > 1 and planes or #planes[1] > 1 and planes[1] or planes[1][1], factor
end

return pasted
