-- The symbolic values that coefficients are made of.
local list = require("base.list")
local places = require("exact.places")
local poly = require("exact.poly")

local symbols = {}

---@param name string
---@param kind string
---@return Poly
local function named(name, kind)
  return poly.atom({ key = name, kind = kind, name = name })
end

symbols.h = named("h", "width")
symbols.width_names = { "hx", "hy", "hz" }
symbols.widths = { named("hx", "width"), named("hy", "width"), named("hz", "width") }

-- The system is K = a B + b A; the time scheme supplies a and b.
symbols.a, symbols.b = named("a", "time"), named("b", "time")

symbols.omega = named("omega", "input") -- the weight of the running sweep
symbols.shift = named("shift", "input") -- |a / b| within one time step

--- K with a = shift and b = 1: the weights of the system of one time step.
symbols.one_step = poly.substitution({ a = symbols.shift, b = poly.one })

--- Parameter number `index` of the file, counted from 0.
---@param name string
---@param index integer
---@return Poly
function symbols.parameter(name, index)
  return poly.atom({ key = "p:" .. name .. ":" .. index, kind = "parameter", name = name, index = index })
end

--- Replaces each width by that width times `scale(factor)`, for a coarsening by `factors`.
--- The plain h follows only where all axes coarsen alike.
---@param dim integer
---@param factors integer[]
---@param scale fun(factor: integer): number
---@return fun(p: Poly): Poly
function symbols.rescaling(dim, factors, scale)
  local values, uniform = {}, true
  for axis = 1, dim do
    values[symbols.width_names[axis]] = symbols.widths[axis] * scale(factors[axis])
    values["at:d" .. places.NAMES[axis]] = places.spacings[axis] * scale(factors[axis])
    uniform = uniform and factors[axis] == factors[1]
  end
  values.h = uniform and symbols.h * scale(factors[1]) or nil
  return poly.substitution(values)
end

---@class Recurrence
---@field id integer
---@field starts Poly[]
---@field updates Poly[]

local recurrences = 0

--- The limit of x <- update(x) from `starts`. Generated code runs the iteration, so parameters stay free.
---@param starts Poly[]
---@param update fun(x: Poly[]): Poly[]
---@return Poly[]
function symbols.limit(starts, update)
  recurrences = recurrences + 1
  local recurrence = { id = recurrences, starts = {}, updates = {} }
  local complex = list.find(starts, function(start)
    return not poly.same(start, poly.conjugate(start))
  end)
  ---@param values Poly[]
  ---@param value Poly
  local function append_parts(values, value)
    local re, im = poly.parts(value)
    list.extend(values, { re, complex and im or nil })
  end
  ---@param index integer
  ---@return Poly
  local function variable(index)
    local key = ("limit:%03d:%04d"):format(recurrence.id, index)
    return poly.atom({ key = key, kind = "limit", name = "limit", recurrence = recurrence, index = index })
  end
  local limits = list.map(starts, function(start)
    local first = #recurrence.starts
    append_parts(recurrence.starts, start)
    return complex and variable(first) + poly.i * variable(first + 1) or variable(first)
  end)
  for _, value in ipairs(update(limits)) do
    append_parts(recurrence.updates, value)
  end
  return limits
end

return symbols
