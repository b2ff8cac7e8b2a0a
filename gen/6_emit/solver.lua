-- The solver's unrolled products with stencils.
local closed_form = require("4_symbols.closed_form")
local coefficients = require("6_emit.coefficients")
local formula = require("5_formulas.formula")
local list = require("base.list")
local number = require("exact.number")
local poly = require("exact.poly")
local text = require("6_emit.text")

local solver = {}

local MOST_SCALAR_ENTRIES = 343 -- past which compiling would take longer than most runs gain
local MOST_CELL_ENTRIES = 100 -- past which the values spill from the registers, and the runtime's loops are faster
local MOST_OFFSETS = 125 -- as SAMA_MAX_OFFSETS
local PARTS = { "mass", "stiffness" }

--- The C of a weight's mass and stiffness, each times a sign; it is empty where there is none.
---@param weight Poly
---@param array Coefficients
---@param sign integer
---@return table<string, string>
local function shares_of(weight, array, sign)
  local shares = { mass = {}, stiffness = {} }
  for _, term in ipairs(poly.terms(weight)) do
    local part, rest = closed_form.classify(term.monomial)
    table.insert(
      shares[part == "stiffness" and part or "mass"],
      ("%s * c[%d]"):format(text.number(number.mul(term.factor, sign)), coefficients.index(array, rest))
    )
  end
  return { mass = table.concat(shares.mass, " + "), stiffness = table.concat(shares.stiffness, " + ") }
end

---@param target string
---@param terms string[]
---@return string
local function assignment(target, terms)
  local sum = #terms > 0 and table.concat(terms, " + "):gsub("%+ %-", "- ") or "SPLAT(0.0)"
  return formula.wrap(("%s = %s;"):format(target, sum), "    ")
end

--- The C index of a neighbour.
---@param offset integer[]
---@return string
local function neighbour(offset)
  local index = "n"
  for axis, cells in ipairs(offset) do
    if cells ~= 0 then
      index = ("%s %s %sstride[%d]"):format(
        index,
        cells < 0 and "-" or "+",
        math.abs(cells) > 1 and text.integer(math.abs(cells)) .. " * " or "",
        axis - 1
      )
    end
  end
  return index
end

--- A real scalar stencil applied to a run of values. Neighbours with equal weights are added first.
---@param name string
---@param op Operator
---@param array Coefficients
---@return string?
function solver.stencil(name, op, array)
  if #op.rows.unknowns > 1 or #op.columns.unknowns > 1 or #op.entries > MOST_SCALAR_ENTRIES then
    return nil
  end
  local loads, weights, groups = {}, {}, { mass = {}, stiffness = {} }
  for index, entry in ipairs(op.entries) do
    loads[index] = ("const vec u%d = AT(u + %s);"):format(index, neighbour(entry.offset))
    local shares = shares_of(entry.weight, array, 1)
    for _, part in ipairs(PARTS) do
      local weight, group = shares[part], groups[part]
      if weight ~= "" and not group[weight] then
        group[weight] = { name = part .. "_" .. #group + 1 }
        group[#group + 1] = group[weight]
        weights[#weights + 1] = ("const double %s = %s;"):format(group[weight].name, weight)
      end
      table.insert(group[weight] or {}, "u" .. index)
    end
  end
  local sums = list.map(PARTS, function(part)
    return assignment(
      ("PUT(%s + n)"):format(part),
      list.map(groups[part], function(group)
        return (#group > 1 and "%s * (%s)" or "%s * %s"):format(group.name, table.concat(group, " + "))
      end)
    )
  end)
  return text.fill("stencil.c.in", { name = name, weights = weights, loads = loads, sums = sums })
end

--- Adds a sama_weight to a list, and gives the C that reads its value.
---@param weights string[]
---@param row integer
---@param column integer
---@param offset integer[]
---@param part string
---@return string
local function add_weight(weights, row, column, offset, part)
  weights[#weights + 1] = ("{%d, %d, %s, SAMA_%s},"):format(row - 1, column - 1, text.triple(offset), part:upper())
  return ("w[%d]"):format(#weights - 1)
end

--- The entries of each row, in groups whose weights are equal up to a sign.
---@param op Operator
---@param array Coefficients
---@return { shares: table<string, string>, entries: Entry[], signs: string[] }[][]
local function groups_of(op, array)
  local rows, shares = list.map(op.rows.unknowns, function()
    return {}
  end), list.memoized(function(weight)
    return { shares_of(weight, array, 1), shares_of(weight, array, -1) }
  end)
  for _, entry in ipairs(op.entries) do
    local row, own, negated = rows[entry.row], table.unpack(shares(entry.weight))
    local key = own.mass .. ";" .. own.stiffness
    local opposite = row[negated.mass .. ";" .. negated.stiffness]
    if not (row[key] or opposite) then
      row[key] = { shares = own, entries = {}, signs = {} }
      row[#row + 1] = row[key]
    end
    table.insert((opposite or row[key]).entries, entry)
    table.insert((opposite or row[key]).signs, opposite and "-" or "")
  end
  return rows
end

--- All rows of a cell of a real system, with each neighbour read once.
---@param name string
---@param op Operator
---@param array Coefficients
---@return string?
function solver.cell_stencil(name, op, array)
  if #op.rows.unknowns == 1 or #op.entries > MOST_CELL_ENTRIES then
    return nil
  end
  local offsets, values, weights, known, lines = {}, {}, {}, {}, {}
  ---@param entry Entry
  ---@return string
  local function value_of(entry)
    local offset = text.triple(entry.offset) .. ","
    offsets[offset] = offsets[offset] or #offsets
    offsets[offsets[offset] + 1] = offset
    local value = ("u%d_%d"):format(offsets[offset], entry.column - 1)
    if not values[value] then
      values[value] = true
      lines[#lines + 1] = ("const vec %s = AT(cells[%d] + at%d);"):format(value, offsets[offset], entry.column - 1)
    end
    return value
  end
  for row, groups in ipairs(groups_of(op, array)) do
    local started = {}
    for rank, group in ipairs(groups) do
      local terms, first = {}, group.entries[1]
      for index, entry in ipairs(group.entries) do
        terms[index] = group.signs[index] .. value_of(entry)
      end
      local sum = #terms > 1 and ("sum%d_%d"):format(row - 1, rank) or terms[1]
      lines[#lines + 1] = #terms > 1 and assignment("const vec " .. sum, terms) or nil
      for _, part in ipairs(PARTS) do
        local share = group.shares[part]
        if share ~= "" then
          known[share] = known[share] or add_weight(weights, row, first.column, first.offset, part)
          lines[#lines + 1] = (started[part] and "%s%d += %s * %s;" or "vec %s%d = %s * %s;"):format(
            part,
            row - 1,
            known[share],
            sum
          )
          started[part] = true
        end
      end
    end
    for _, part in ipairs(PARTS) do
      lines[#lines + 1] = assignment(("PUT(%s + at%d)"):format(part, row - 1), { started[part] and part .. row - 1 })
    end
  end
  return #offsets <= MOST_OFFSETS
      and text.fill("cell_stencil.c.in", {
        name = name,
        loads = list.map(op.rows.unknowns, function(_, k)
          return ("const ptrdiff_t at%d = %d * line + n;"):format(k - 1, k - 1)
        end),
        sums = lines,
        offsets = offsets,
        offset_count = text.integer(#offsets),
        weights = weights,
        weight_count = text.integer(#weights),
      })
    or nil
end

return solver
