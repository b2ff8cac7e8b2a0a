-- A smoother's formula -> its steps. Each step is u += weight * F (f - K u), where F is a product of
-- operators and inverses of operators. The analysis and the solver both run these same steps.
local elimination = require("exact.elimination")
local fail = require("base.fail")
local inverses = require("stencils.inverses")
local limits = require("base.limits")
local linearize = require("3_method.linearize")
local list = require("base.list")
local notes = require("base.notes")
local operator = require("operators.operator")
local periods = require("operators.periods")
local places = require("exact.places")
local poly = require("exact.poly")
local space = require("operators.space")
local stray_keys = require("base.stray_keys")

local smoother = {}

local LARGEST_TESTED = 160 -- rows of a patch whose rank is tested

---@class Grid What a formula is told beside K.
---@field dim integer
---@field omega Poly
---@field a Poly
---@field b Poly
---@field backward boolean whether the sweep runs against lexicographic order
---@field argument string? what follows the colon in the smoother's name
---@field patch string? that the name stands for
---@field patches table as the file names them
---@field forms table? the file's mass and stiffness, if K is made of those
---@field sampler Sampler

---@class Definition
---@field about string? one line for `sama list`
---@field argument string? the form of its argument, if it takes one
---@field schedule string? how the runtime weighs successive sweeps: a key of 6_emit/level's table
---@field suffix string? it is for any patch, with this after the patch's name
---@field of_file boolean? a stencil file gives it
---@field has_period boolean? with a patch's name, it takes a period as its argument
---@field steps fun(K: Operator, grid: Grid): table

---@class Smoother
---@field name string
---@field bundled string? the usual name of the bundled smoother that it is, or is a polynomial in
---@field schedule string?
---@field is_additive boolean? a direction was asked for, and makes no difference
---@field work number of a sweep, in products with K
---@field steps { weight: Poly, colour: Operator?, factors: Factor[] }[] factors in the order in which they act

--- Whether an operator that stays within a cell is singular there, in its first cell and for general parameters.
---@param op Operator
---@param sampler Sampler
---@return boolean
local function is_singular_locally(op, sampler)
  local n, sizes = #op.rows.unknowns, {}
  local matrix = list.map(op.rows.unknowns, function()
    return list.repeated(0, n)
  end)
  for _, entry in ipairs(op.entries) do
    if not space.same_position(entry.offset, operator.ORIGIN) or n > LARGEST_TESTED then
      return false
    elseif list.flatten(entry.cell, op.period) == 0 then
      local re, im = sampler(entry.weight)
      matrix[entry.row][entry.column], sizes[entry.row] =
        re + im / 3, math.max(sizes[entry.row] or 0, math.abs(re + im / 3))
    end
  end
  return select(
    2,
    elimination.inverse(list.map(matrix, function(row, i)
      return list.map(row, function(value, j)
        return value / math.sqrt((sizes[i] or 1) * (sizes[j] or 1))
      end)
    end))
  ) < 1e-12
end

--- Refuses to solve with an operator that has an empty row, a splitting without a centre, or a singular patch.
---@param op Operator
---@param K Operator
---@param name string
---@param sampler Sampler
local function check_solvable(op, K, name, sampler)
  local filled, scalar, diagonal = {}, #op.rows.unknowns == 1, op:diagonal()
  local rows = list.volume(op.period) * #op.rows.unknowns
  if #diagonal.entries == rows then
    return
  end
  for _, entry in ipairs((scalar and diagonal or op).entries) do
    filled[list.flatten(entry.cell, op.period) * #op.rows.unknowns + entry.row - 1] = true
  end
  local remedy = K.rows.mesh and "; for a saddle point, use vanka or vanka-gs" or ""
  for index = 0, rows - 1 do
    if not filled[index] then
      fail.here(
        "the smoother '%s' would divide by a zero diagonal%s%s",
        name,
        scalar and ": the stencil's centre is 0"
          or (" in the equation of '%s'"):format(op.rows.unknowns[index % #op.rows.unknowns + 1].name),
        remedy
      )
    end
  end
  if K.rows.mesh and is_singular_locally(op, sampler) then
    fail.here(
      "the local problems of the smoother '%s' are singular%s",
      name,
      name:find("^vanka") and "; the pair of spaces may be unstable, or the constraint not the last field" or remedy
    )
  end
end

--- The factors of a step as written, right to left.
---@param written table
---@param K Operator
---@param name string
---@param grid Grid
---@return Factor[]
local function read_factors(written, K, name, grid)
  local factors, reads = {}, K.rows
  for _, item in ipairs(list.reversed(written)) do
    list.extend(factors, inverses.factors(item, reads))
    reads = factors[#factors].operator.rows
  end
  if not space.same(reads, K.rows) then
    fail.here("a step of the smoother '%s' must end on the unknowns of the problem", name)
  end
  for _, factor in ipairs(factors) do
    if factor.inverse then
      check_solvable(factor.operator, K, name, grid.sampler)
    end
  end
  return linearize.step(
    factors,
    operator.uses(K, function(atom)
      return atom.key == "a"
    end)
  )
end

--- The diagonal operator that keeps the unknowns of one colour.
---@param step table
---@param cells Space
---@return Operator
local function read_colour(step, cells)
  if type(step.colour) ~= "function" then
    fail.here("a step's colour is a function of a cell's indices and an unknown's name")
  end
  local period = operator.read_period(step.period or { table.unpack({ 2, 2, 2 }, 1, cells.dim) })
  ---@param cell integer[]
  ---@param unknown Unknown
  ---@return boolean
  local function is_updated(cell, unknown)
    local answer = step.colour(cell, unknown.name)
    if answer == 0 then
      notes.warn(fail.place(), "a colour gives the number 0, which is true in Lua; compare it, as in (...) %% 2 == 1")
    end
    return answer and true or false
  end
  local kept = operator.diagonal(cells, period, function(cell, row)
    return is_updated(cell, cells.unknowns[row]) and poly.one or poly.zero
  end)
  if not step.period then
    periods.check(function(cell)
      return table.concat(list.map(cells.unknowns, function(unknown)
        return is_updated(cell, unknown) and "1" or "0"
      end))
    end, cells.dim, 2, "a step's colour")
  end
  return kept
end

--- The work of a step that states none: a residual and a product with each factor, on the unknowns of its colour.
---@param step table
---@param K Operator
---@return number
local function estimated_work(step, K)
  ---@param op Operator
  ---@return number
  local function size(op)
    return operator.size(op) / list.volume(op.period)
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
---@param grid Grid
---@return table step, number work
local function read_step(written, K, name, grid)
  written = inverses.is(written) and { written } or written
  if not list.is_plain(written) or #written == 0 then
    fail.here("a step of the smoother '%s' is a list of factors, such as { inverse(K:diagonal()) }", name)
  end
  for _, key in ipairs(list.keys(written)) do
    if type(key) ~= "number" and not list.has(STEP_KEYS, key) then
      fail.here("unknown key '%s' in a step of the smoother '%s'%s", key, name, fail.hint(key, STEP_KEYS))
    end
  end
  stray_keys.declare(written, STEP_KEYS)
  stray_keys.warn(written, ("a step of the smoother '%s'"):format(name))
  if written.period and not written.colour or written.work ~= nil and not tonumber(written.work) then
    local slip = written.period and "period has no colour" or "work is no number"
    notes.warn(fail.place(), "a step's %s, and is ignored", slip)
  end
  local step = { weight = poly.of(written.weight or grid.omega), factors = read_factors(written, K, name, grid) }
  if poly.uses(step.weight, function(atom)
    return atom.kind == "time" or atom.kind == "imaginary"
  end) then
    fail.here("the weight of a step must be real; put any other factor into one of its operators")
  end
  local work = tonumber(written.work) or estimated_work(step, K)
  if poly.uses(step.weight, places.is_coordinate) then -- a step has one weight for all rows
    table.insert(step.factors, { operator = operator.identity(K.rows) * step.weight, inverse = false })
    step.weight = poly.one
  end
  if written.colour then
    step.colour = read_colour(written, K.rows)
    work = work * #step.colour.entries / (list.volume(step.colour.period) * #K.rows.unknowns)
  end
  return step, work
end

--- The steps that a formula gives, in the order in which it writes them, and their work.
---@param name string
---@param definition Definition
---@param K Operator
---@param grid Grid
---@return table[] steps, number work
local function written_steps(name, definition, K, grid)
  local written, total = definition.steps(K, grid), 0
  if type(written) == "table" and getmetatable(written) then
    written = { inverses.is(written) and written or inverses.inverse(written) }
  elseif type(written) ~= "table" or #written == 0 or #written > limits.steps then
    fail.here(
      "the smoother '%s' must give a splitting M, a formula such as inverse(M), or a list of 1 to %d steps",
      name,
      limits.steps
    )
  end
  for _, key in ipairs(list.keys(written)) do
    if math.type(key) ~= "integer" or key < 1 or key > #written then
      notes.warn(
        fail.place(),
        "the key '%s' beside the steps of the smoother '%s' is ignored; a step's keys go inside its own braces, "
          .. "as in { { inverse(M), weight = 0.8 } }",
        key,
        name
      )
    end
  end
  return list.map(written, function(item)
    local step, work = read_step(item, K, name, grid)
    total = total + work
    return step
  end),
    total
end

---@param a table[]
---@param b table[]
---@return boolean
local function same_steps(a, b)
  return #a == #b
    and list.all(a, function(step, index)
      local own, other = smoother.factors(step), smoother.factors(b[index])
      return #own == #other
        and poly.same(step.weight, b[index].weight)
        and list.all(own, function(factor, place)
          return operator.same(factor.operator, other[place].operator)
        end)
    end)
end

--- The steps against lexicographic order. A file's formula that takes no notice of the direction has its lower and
--- upper triangles exchanged.
---@param name string
---@param definition Definition
---@param K Operator
---@param grid Grid
---@return table[] steps, number work
local function backward_steps(name, definition, K, grid)
  grid.backward = false
  local forward = definition.of_file and written_steps(name, definition, K, grid)
  grid.backward = true
  local steps, work = written_steps(name, definition, K, grid)
  if forward and same_steps(forward, steps) then
    steps, work = operator.in_reverse_order(written_steps, name, definition, K, grid)
  end
  return list.reversed(steps), work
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
    local steps, work = (backward and backward_steps or written_steps)(name, definition, K, grid)
    result.work = result.work + work
    list.extend(result.steps, steps)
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
