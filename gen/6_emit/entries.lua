-- An operator's weights -> its table of sama_entry. A long table would keep the compiler for minutes, so it is written
-- as a text, or as 1D factors, that the kernel unpacks when it is loaded.
local closed_form = require("4_symbols.closed_form")
local coefficients = require("6_emit.coefficients")
local list = require("base.list")
local operator = require("operators.operator")
local poly = require("exact.poly")
local products = require("operators.products")
local text = require("6_emit.text")

local entries = {}

local MOST_PLAIN_ENTRIES = 600

local PARTS = { plain = "SAMA_PLAIN", mass = "SAMA_MASS", stiffness = "SAMA_STIFFNESS" }

--- The last four fields of an entry, for each term of a weight.
---@param weight Poly
---@param array Coefficients
---@return string[]
local function terms_of(weight, array)
  return list.map(poly.terms(weight), function(term)
    local part, rest, imaginary = closed_form.classify(term.monomial)
    return ("%s, %s, %d, %s"):format(
      PARTS[part],
      text.integer(imaginary),
      coefficients.index(array, rest),
      text.number(term.factor)
    )
  end)
end

---@param op Operator
---@param array Coefficients
---@return string[]
local function plain_rows(op, array)
  local rows, terms = {}, list.memoized(terms_of)
  for _, entry in ipairs(op.entries) do
    local offset, cell = entry.offset, list.flatten(entry.cell, op.period)
    for _, term in ipairs(terms(entry.weight, array)) do
      rows[#rows + 1] = ("{%d, %d, %d, {%d, %d, %d}, %s},"):format(
        cell,
        entry.row - 1,
        entry.column - 1,
        offset[1],
        offset[2],
        offset[3],
        term
      )
    end
  end
  return rows
end

---@param op Operator
---@param array Coefficients
---@return table fields of the template, integer count
local function packed(op, array)
  local terms, known, lines, count = {}, {}, {}, 0
  local span = list.memoized(function(weight)
    local own = terms_of(weight, array)
    local key = table.concat(own, ";")
    if not known[key] then
      known[key] = { first = #terms, count = #own }
      list.extend(
        terms,
        list.map(own, function(term)
          return "{0, 0, 0, {0, 0, 0}, " .. term .. "},"
        end)
      )
    end
    return known[key]
  end)
  for index, entry in ipairs(op.entries) do
    local offset, own, at = entry.offset, span(entry.weight), (index + 3) // 4
    local cell = list.flatten(entry.cell, op.period)
    lines[at] = (lines[at] or "")
      .. ("%d %d %d %d %d %d %d %d,"):format(
        cell,
        entry.row - 1,
        entry.column - 1,
        offset[1],
        offset[2],
        offset[3],
        own.first,
        own.count
      )
    count = count + own.count
  end
  return { terms = terms, lines = '"' .. table.concat(lines, '"\n"') .. '"' }, count
end

---@param op Operator
---@param array Coefficients
---@return table fields of the template, integer count
local function factored(op, array)
  local rows, terms, count = { "{0, 0, 0, {0, 0, 0}, SAMA_PLAIN, 0, 0, 1.0}," }, {}, 0
  local span = list.memoized(function(factor)
    local first = #rows
    list.extend(rows, plain_rows(factor, array))
    return ("{%d, %d, %d, %d}"):format(first, #rows, #factor.rows.unknowns, #factor.columns.unknowns)
  end)
  for _, product in ipairs(op.products) do
    local spans = table.concat(
      list.axes(function(axis)
        return product.factors[axis] and span(product.factors[axis]) or "{0, 1, 1, 1}"
      end),
      ", "
    )
    for _, term in ipairs(terms_of(product.weight, array)) do
      terms[#terms + 1], count =
        ("{{0, 0, 0, {0, 0, 0}, %s}, {%s}},"):format(term, spans), count + products.size({ product })
    end
  end
  return { factors = rows, terms = terms }, count
end

--- The C that declares NAME_entries, and their number.
---@param op Operator
---@param name string
---@param array Coefficients
---@return string, integer
function entries.emit(op, name, array)
  local template, fields, count
  if operator.is_large(op) then
    template, fields, count = "factored_entries.c.in", factored(op, array)
  elseif #op.entries > MOST_PLAIN_ENTRIES then
    template, fields, count = "packed_entries.c.in", packed(op, array)
  else
    local rows = plain_rows(op, array)
    template, fields, count =
      "entries.c.in", { entries = rows[1] and rows or "{0, 0, 0, {0, 0, 0}, SAMA_PLAIN, 0, 0, 0.0}," }, #rows
  end
  fields.name, fields.count = name, text.integer(count)
  return text.fill(template, fields), count
end

return entries
