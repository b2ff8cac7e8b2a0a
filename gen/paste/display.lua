-- Takes away what MATLAB, Octave, Julia, NumPy and SymPy print round a matrix.
local fail = require("base.fail")

local display = {}

-- Lines that only announce a matrix.
local HEADERS = {
  "^[%a_][%w_]* ?=$",
  "^>>.*$",
  "^julia>.*$",
  "^In ?%[%d*%]:.*$",
  "^Out ?%[%d*%]:$",
  "^Diagonal Matrix$",
  "^%d+×[%d×]+ .*[%a:}]$",
  "^%d+x[%dx]+ %a.*:$",
  "^%d+%-element .*:$",
}
local PAGES = { "^[%w_]*%(:,:,%d+%) ?=$", "^%[:, :, %d+%] =$" }

---@param line string
---@param patterns string[]
---@return boolean
local function matches(line, patterns)
  for _, pattern in ipairs(patterns) do
    if #line < 200 and line:find(pattern) then
      return true
    end
  end
  return false
end

--- Joins the pieces of a wide matrix, each of which follows a line such as "Columns 1 through 7".
---@param lines string[]
---@return string[]
local function joined_columns(lines)
  local result, first, at = {}, nil, nil
  for _, line in ipairs(lines) do
    if #line < 60 and line:find("^%s*Columns? %d+[%w ]*:?%s*$") then
      first = first or #result + 1
      at = first
    elseif not at then
      result[#result + 1] = line
    elseif line:find("%S") then
      result[at], at = (result[at] or "") .. " " .. line, at + 1
    end
  end
  return result
end

--- The matrices in some text, one for each page of a 3D array, with the lines of headers left empty.
---@param text string
---@return string[] pages, boolean is_vector a column stands for a 1D stencil
function display.pages(text)
  local pages, is_vector = { {} }, false
  for line in text:gmatch("[^\n]*") do
    local bare = #line < 200 and line:match("^%s*(.-)%s*$") or line
    if bare:find("^%(%d+, ?%d+%)%s+[%d-]") then
      fail.here("the stencil text lists the entries of a sparse matrix; print the full matrix instead")
    elseif line:find("…") or line:find("⋮") or line:find("%.%.%.[ ,]+%S") or bare == "...," then
      fail.here("the stencil text leaves entries out with dots; print the whole matrix")
    elseif matches(bare, PAGES) then
      pages[#pages + 1] = table.concat(pages[#pages]):find("%S") and {} or nil
      line = ""
    elseif matches(bare, HEADERS) then
      is_vector, line = is_vector or bare:find("%-element") ~= nil, ""
    end
    table.insert(pages[#pages], line)
  end
  for index, lines in ipairs(pages) do
    local page = table.concat(joined_columns(lines), "\n"):gsub("%.%.%. ?\n", " "):gsub("^ ?Out ?%[%d*%]:", "")
    page = page:gsub(",%s?%s?%s?%s?%s?%s?%s?%s?dtype ?= ?[%w_.]+", ""):gsub("%f[%w]np%.%l+%d+%(", "(")
    local wrapped = page:find("array ?%(") or page:find("Matrix ?%(")
    for _, name in ipairs({
      "numpy%.array",
      "np%.array",
      "np%.matrix",
      "array",
      "sympy%.Matrix",
      "sp%.Matrix",
      "Matrix",
      "matrix",
    }) do
      page = page:gsub("%f[%w_]" .. name .. " ?%(", "(")
    end
    page = page:gsub("^%s*array%f[%W]", "")
    pages[index] = wrapped and page:gsub("([^]\n]), ?\n", "%1, ") or page
  end
  return pages, is_vector
end

return display
