-- A smoother's formula -> its steps. Each step is u += weight * F (f - K u), where F is a product of
-- operators and inverses of operators. The analysis and the solver both run these same steps.
local bind = require("model.bind")
local blocks = require("model.blocks")
local fail = require("fail")
local limits = require("limits")
local list = require("list")
local monomial = require("exact.monomial")
local operator = require("model.operator")
local poly = require("exact.poly")
local space = require("model.space")
local stencil = require("model.stencil")
local symbols = require("exact.symbols")

local smoother = {}

---@class Grid What a formula is told beside K.
---@field dim integer
---@field omega Poly
---@field a Poly
---@field b Poly
---@field backward boolean whether the sweep runs against lexicographic order
---@field argument string? what follows the colon in the smoother's name
---@field patches table as the file names them

---@class Definition
---@field about string? one line for `sama list`
---@field argument string? the form of its argument, if it takes one
---@field schedule string? how the runtime weighs successive sweeps: "chebyshev" or "chebyshev4"
---@field steps fun(K: Operator, grid: Grid): table

---@class Factor
---@field operator Operator
---@field inverse boolean

---@class Smoother
---@field name string
---@field schedule string?
---@field is_additive boolean? a direction was asked for, and makes no difference
---@field work number of a sweep, in products with K
---@field steps { weight: Poly, colour: Operator?, factors: Factor[] }[] factors in the order in which they act

local Inverse = { __name = "inverse" }

--- Marks a factor of a step as one to solve with.
---@param value any
---@return table
function smoother.inverse(value)
  return setmetatable({ of = value }, Inverse)
end

--- Makes an operator either free of time or linear in a and b; beside such terms, plain ones count as stiffness.
---@param op Operator
---@param force boolean? treat an operator that is free of time as stiffness too
---@return Operator, integer degree
local function homogeneous(op, force)
  local plain, timed = false, force
  for _, entry in ipairs(op.entries) do
    for m in pairs(entry.weight.terms) do
      local time = monomial.split(m, "time").key
      if time ~= "" and time ~= "a^1" and time ~= "b^1" then
        fail.here("a smoother's operators must be linear in K; keep a product of two as separate factors of the step")
      end
      plain, timed = plain or time == "", timed or time ~= ""
    end
  end
  if not (plain and timed) then
    return op, timed and 1 or 0
  end
  local timeless = poly.substitution({ a = poly.zero, b = poly.zero })
  return operator.map(op, function(weight)
    return weight + (symbols.b - 1) * timeless(weight)
  end), 1
end

--- Refuses to solve with an operator that has an empty row, or a splitting without a centre.
---@param op Operator
---@param name string
local function check_solvable(op, name)
  local filled, scalar = {}, #op.rows.unknowns == 1
  for _, entry in ipairs(op.entries) do
    if not scalar or operator.order(entry) == 0 then
      filled[list.flatten(entry.cell, op.period) * #op.rows.unknowns + entry.row - 1] = true
    end
  end
  for index = 0, list.volume(op.period) * #op.rows.unknowns - 1 do
    if not filled[index] then
      fail.here(
        "the smoother '%s' would divide by a zero diagonal%s",
        name,
        scalar and ": the stencil's centre is 0"
          or (" in the equation of '%s'"):format(op.rows.unknowns[index % #op.rows.unknowns + 1].name)
      )
    end
  end
end

--- The factors of a step as written, right to left.
---@param written table
---@param K Operator
---@param name string
---@return Factor[]
local function read_factors(written, K, name)
  local factors, degree, reads = {}, 0, K.rows
  for index, item in ipairs(list.reversed(written)) do
    local inverse = getmetatable(item) == Inverse
    local value = inverse and item.of or item
    local op, own = homogeneous(operator.is(value) and value or bind.square(value, K.rows, "a factor of the smoother"))
    if not space.same(op.columns, reads) or inverse and not space.same(op.rows, op.columns) then
      fail.here("the factors of the smoother '%s' do not fit together", name)
    elseif inverse then
      check_solvable(op, name)
    end
    factors[index], degree, reads = { operator = op, inverse = inverse }, degree + (inverse and -own or own), op.rows
  end
  if degree == 0 then -- written for the steady problem, so it stands in for the inverse of b A
    local plain = list.find(factors, function(factor)
      return factor.inverse and select(2, homogeneous(factor.operator)) == 0
    end)
    if plain then
      plain.operator = homogeneous(plain.operator, true)
    else
      table.insert(factors, 1, { operator = bind.square(symbols.b * stencil.identity, K.rows, "b"), inverse = true })
    end
  elseif degree ~= -1 then
    fail.here("a step of the smoother '%s' must act like the inverse of K, but it has degree %d in K", name, degree)
  end
  if not space.same(reads, K.rows) then
    fail.here("a step of the smoother '%s' must end on the unknowns of the problem", name)
  end
  return factors
end

--- The diagonal operator that keeps the unknowns of one colour.
---@param step table
---@param cells Space
---@return Operator
local function read_colour(step, cells)
  if type(step.colour) ~= "function" then
    fail.here("a step's colour is a function of a cell's indices and an unknown's name")
  end
  local period = stencil.read_period(step.period or { table.unpack({ 2, 2, 2 }, 1, cells.dim) })
  return operator.diagonal(cells, period, function(cell, row)
    return step.colour(cell, cells.unknowns[row].name) and poly.one or poly.zero
  end)
end

--- The work of a step that states none: a residual and a product with each factor, on the unknowns of its colour.
---@param step table
---@param K Operator
---@return number
local function estimated_work(step, K)
  ---@param op Operator
  ---@return number
  local function size(op)
    return #op.entries / list.volume(op.period)
  end
  local work = 1
  for _, factor in ipairs(step.factors) do
    work = work + size(factor.operator) / size(K)
  end
  return work
end

local STEP_KEYS = { "weight", "colour", "period", "work" }

---@param written any
---@param K Operator
---@param name string
---@return table step, number work
local function read_step(written, K, name)
  if type(written) ~= "table" or getmetatable(written) or #written == 0 then
    fail.here("a step of the smoother '%s' is a list of factors, such as { inverse(K:diagonal()) }", name)
  end
  for _, key in ipairs(list.keys(written)) do
    if
      type(key) ~= "number"
      and not (" " .. table.concat(STEP_KEYS, " ") .. " "):find(" " .. tostring(key) .. " ", 1, true)
    then
      fail.here("unknown key '%s' in a step of the smoother '%s'%s", key, name, fail.hint(key, STEP_KEYS))
    end
  end
  local step = { weight = poly.of(written.weight or symbols.omega), factors = read_factors(written, K, name) }
  if poly.uses(step.weight, function(atom)
    return atom.kind == "time" or atom.kind == "imaginary"
  end) then
    fail.here("the weight of a step must be real; put any other factor into one of its operators")
  end
  local work = tonumber(written.work) or estimated_work(step, K)
  if written.colour then
    step.colour = read_colour(written, K.rows)
    work = work * #step.colour.entries / (list.volume(step.colour.period) * #K.rows.unknowns)
  end
  return step, work
end

--- Runs a formula once for each direction in `directions`.
---@param name string
---@param definition Definition
---@param K Operator
---@param grid Grid
---@param directions boolean[] `backward` of each pass
---@return Smoother
function smoother.build(name, definition, K, grid, directions)
  local result = { name = name, schedule = definition.schedule, work = 0, steps = {} }
  for _, backward in ipairs(directions) do
    grid.backward = backward
    local written = definition.steps(K, grid)
    if operator.is(written) or stencil.is(written) or blocks.is(written) then
      written = { { smoother.inverse(written) } }
    elseif type(written) ~= "table" or #written == 0 or #written > limits.steps then
      fail.here("the smoother '%s' must give a splitting M, or a list of 1 to %d steps", name, limits.steps)
    end
    for _, item in ipairs(backward and list.reversed(written) or written) do
      local step, work = read_step(item, K, name)
      result.steps[#result.steps + 1], result.work = step, result.work + work
    end
  end
  if directions[#directions] and #result.steps == #directions then
    local forward = #directions > 1 and result or smoother.build(name, definition, K, grid, { false })
    result.is_additive = list.all(forward.steps[1].factors, function(factor, index)
      local other = result.steps[#directions].factors[index]
      return other and operator.same(factor.operator, other.operator)
    end)
  end
  return result
end

--- All factors of a step in the order in which they act, its colour last.
---@param step table
---@return Factor[]
function smoother.factors(step)
  return list.extend(list.extend({}, step.factors), { step.colour and { operator = step.colour, inverse = false } })
end

return smoother
