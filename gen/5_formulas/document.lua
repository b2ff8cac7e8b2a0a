-- What `sama show` and the report say about a method.
local closed_form = require("4_symbols.closed_form")
local formula = require("5_formulas.formula")
local list = require("base.list")
local notations = require("5_formulas.notation")
local operator = require("operators.operator")
local poly = require("exact.poly")
local symbols = require("exact.symbols")

local document = {}

local MOST_SHOWN_ENTRIES = 1500

---@class Shown
---@field name string
---@field letter string
---@field op Operator
---@field widths integer[][] of its row and column cells

--- The operators of the two finest grids, with the restriction as the average that the file describes.
---@param method Hierarchy
---@return Shown[]
local function operators(method)
  local fine, coarse, shown = method.levels[1], method.levels[2], {}
  ---@param name string
  ---@param letter string
  ---@param op Operator
  ---@param widths integer[][]?
  local function add(name, letter, op, widths)
    shown[#shown + 1] = operator.size(op) > 0
        and { name = name, letter = letter, op = op, widths = widths or { operator.UNIT, operator.UNIT } }
      or nil
  end
  local grid = method.problem.finest
  if grid.mass then
    add("mass", "B", grid.mass)
  end
  add("stiffness", "A", grid.splitting and grid.splitting[1].operator or grid.stiffness)
  if grid.splitting then
    add("explicit", "X", grid.splitting[2].operator)
  end
  for _, part in ipairs(fine.solved and { { "mass", "E" }, { "stiffness", "F" } } or {}) do
    local own = method.problem.preconditioner[part[1]]
    if own and not (grid[part[1]] and operator.same(own, grid[part[1]])) then
      add("preconditioner_" .. part[1], part[2], own)
    end
  end
  local widened = symbols.rescaling(method.problem.dim, fine.factors, function(factor)
    return factor
  end)
  add(
    "restriction",
    "R",
    fine.restriction * (fine.scale / widened((coarse or fine).scale)),
    { fine.factors, operator.UNIT }
  )
  add("prolongation", "P", fine.prolongation, { operator.UNIT, fine.factors })
  for _, part in ipairs(coarse and { { "coarse_mass", "C", 1, 0 }, { "coarse_stiffness", "D", 0, 1 } } or {}) do
    add(
      part[1],
      part[2],
      operator.map(coarse.system, poly.substitution({ a = poly.of(part[3]), b = poly.of(part[4]) }))
    )
  end
  return shown
end

--- The distance that an entry spans, where that is a whole number of half cells; or else its offset in cells.
---@param shown Shown
---@return fun(entry: Entry): number[]
local function distance(shown)
  local op = shown.op
  local on_halves = list.all(list.extend(list.extend({}, op.rows.unknowns), op.columns.unknowns), function(unknown)
    return list.all(unknown.position, function(x)
      return x % 0.5 == 0
    end)
  end)
  return function(entry)
    local from, to = op.rows.unknowns[entry.row].position, op.columns.unknowns[entry.column].position
    return on_halves
        and list.axes(function(axis)
          return entry.offset[axis] + to[axis] * shown.widths[2][axis] - from[axis] * shown.widths[1][axis]
        end)
      or entry.offset
  end
end

--- What tells one block of an operator from another; nil for a plain scalar operator.
---@param op Operator
---@param row integer
---@param column integer
---@param word string
---@param index integer into the period
---@return string?
local function subscript(op, row, column, word, index)
  local parts = {}
  if #op.rows.unknowns * #op.columns.unknowns > 1 then
    parts = { op.rows.unknowns[row].name, op.columns.unknowns[column].name }
  end
  if list.volume(op.period) > 1 then
    parts[#parts + 1] = ("%s (%s)"):format(word, table.concat(list.box(op.period)[index + 1], " ", 1, op.rows.dim))
  end
  return #parts > 0 and table.concat(parts, ", ") or nil
end

---@param shown Shown
---@param style Notation
---@return string?
local function too_large(shown, style)
  return operator.size(shown.op) * list.volume(shown.op.period) > MOST_SHOWN_ENTRIES
      and style.remark(("The %s has too many weights to print."):format((shown.name:gsub("_", " "))))
    or nil
end

--- The operators that the first smoother is made of, and the sentence that puts them together.
---@param method Hierarchy
---@return Shown[], string
local function smoother_parts(method)
  local own, shown, steps = method.levels[1].smoothers[1], {}, {}
  local numbers = list.memoized(function(op)
    local name = "M" .. (#own.steps + #own.steps[1].factors > 2 and #shown + 1 or "")
    shown[#shown + 1] = { name = "smoother", letter = name, op = op, widths = { operator.UNIT, operator.UNIT } }
    return name
  end)
  for index, step in ipairs({ table.unpack(own.steps, 1, math.min(#own.steps, 4)) }) do
    local factors = list.map(step.factors, function(factor)
      return numbers(factor.operator) .. (factor.inverse and "\u{207b}\u{b9}" or "")
    end)
    steps[index] = table.concat(list.reversed(factors), " ") .. (step.colour and " on its colour" or "")
  end
  return shown,
    (
      "Each step of the smoother %s adds a weight w times F applied to the residual, so its symbol is "
      .. "I \u{2212} w F K, with K = a B + b A, where a and b come from the time scheme. F is %s%s."
    ):format(own.name, table.concat(steps, ", then "), #own.steps > 4 and ", and so on" or "")
end

--- The closed-form symbols; for a report, those of the smoother too.
---@param method Hierarchy
---@param format "text"|"latex"|"html"
---@return string
function document.symbols(method, format)
  local style, lines = notations[format], {}
  lines[1] = style.line(style.symbol("scale"), formula.coefficient(method.problem.finest.scale, style))
  local parts, sentence = smoother_parts(method)
  for _, shown in ipairs(list.extend(operators(method), format == "html" and parts or {})) do
    local refusal = too_large(shown, style)
    lines[#lines + 1] = shown == parts[1] and style.remark(sentence) or nil
    if format ~= "text" and shown.name:find("^preconditioner") then
      lines[#lines + 1] = style.remark(("%s is the %s."):format(shown.letter, (shown.name:gsub("_", "'s "))))
    elseif format ~= "text" and shown.name:find("^coarse") then
      lines[#lines + 1] = style.remark(
        ("%s is the %s, in the coarse grid's own width and frequency."):format(shown.letter, shown.name:gsub("_", " "))
      )
    end
    lines[#lines + 1] = refusal
    for _, slot in ipairs(refusal and {} or closed_form.of(shown.op, closed_form.readable_basis, distance(shown))) do
      local line = style.line(
        style.hat(shown.name, shown.letter, subscript(shown.op, slot.row, slot.column, "shift", slot.shift)),
        formula.symbol(slot.layers, style)
      )
      lines[#lines + 1] = format == "text" and formula.wrap(line:gsub("%c", " "), "    ") or line
    end
  end
  return table.concat(lines, "\n") .. "\n"
end

--- The weights of one block as tables, one for each plane.
---@param weights { at: number[], weight: Poly }[]
---@param style Notation
---@return string
local function planes(weights, style)
  local reach, by_point, tables = { 0, 0, 0 }, {}, {}
  ---@param x number
  ---@param y number
  ---@param z number
  ---@return string
  local function point(x, y, z)
    return ("%d %d %d"):format(2 * x, 2 * y, 2 * z)
  end
  for _, item in ipairs(weights) do
    by_point[point(table.unpack(item.at))] = item.weight
    reach = list.axes(function(axis)
      return math.max(reach[axis], math.abs(item.at[axis]))
    end)
  end
  for z = -reach[3], reach[3] do
    local rows = {}
    for y = reach[2], -reach[2], -1 do
      rows[#rows + 1] = {}
      for x = -reach[1], reach[1] do
        table.insert(rows[#rows], by_point[point(x, y, z)] or poly.zero)
      end
    end
    tables[#tables + 1] = formula.matrix(rows, style)
  end
  return table.concat(tables, style.gap)
end

--- The places of the unknowns, and the stencils.
---@param method Hierarchy
---@param format "text"|"latex"|"html"
---@return string
function document.stencils(method, format)
  local style, cells = notations[format], method.levels[1].cells
  local lines = #cells.unknowns == 1 and {}
    or {
      style.remark("The unknowns of a cell: " .. table.concat(
        list.map(cells.unknowns, function(unknown)
          return ("%s at (%s)"):format(
            unknown.name,
            table.concat(
              list.map(unknown.position, function(x)
                return ("%.4g"):format(x)
              end),
              ", ",
              1,
              cells.dim
            )
          )
        end),
        ", "
      ) .. "."),
    }
  for _, shown in ipairs(operators(method)) do
    local op, span, blocks = shown.op, distance(shown), {}
    local refusal = too_large(shown, style)
    lines[#lines + 1] = refusal
    for _, entry in ipairs(refusal and {} or op.entries) do
      local cell = list.flatten(entry.cell, op.period)
      local key = cell << 26 | entry.row << 13 | entry.column
      blocks[key] = blocks[key] or { label = subscript(op, entry.row, entry.column, "cell", cell) }
      local at = span(entry) -- a prolongation is printed as what a coarse point hands out
      table.insert(
        blocks[key],
        { at = shown.name == "prolongation" and { -at[1], -at[2], -at[3] } or at, weight = entry.weight }
      )
    end
    for _, key in ipairs(list.keys(blocks)) do
      local label = blocks[key].label
      lines[#lines + 1] = style.line(
        style.symbol(shown.name:gsub("_", " ") .. (label and " [" .. label .. "]" or "")),
        planes(blocks[key], style)
      )
    end
  end
  return table.concat(lines, "\n") .. "\n"
end

return document
