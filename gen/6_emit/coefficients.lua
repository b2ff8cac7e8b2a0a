-- The array c of a level: one value for each monomial in its weights, and the C function that fills it.
local fail = require("base.fail")
local formula = require("5_formulas.formula")
local list = require("base.list")
local monomial = require("exact.monomial")
local poly = require("exact.poly")
local text = require("6_emit.text")

local coefficients = {}

---@class Coefficients
---@field monomials Monomial[]
---@field indices table<Monomial, integer>

-- The C of those that are not called as they are named. A step has the same value wherever rounding puts its edge.
local FUNCTIONS = {
  sum = "%s",
  reciprocal = "1.0 / (%s)",
  abs = "__builtin_fabs(%s)",
  heaviside = "0.5 * ((%s > 1e-14) + (%s > -1e-14))",
}
local INPUTS = { h = "h", hx = "hx", hy = "hy", hz = "hz", omega = "omega", shift = "shift" }

---@return Coefficients
function coefficients.new()
  return { monomials = { monomial.one }, indices = { [monomial.one] = 0 } }
end

---@param array Coefficients
---@param m Monomial
---@return integer
function coefficients.index(array, m)
  if not array.indices[m] then
    array.indices[m], array.monomials[#array.monomials + 1] = #array.monomials, m
  end
  return array.indices[m]
end

--- A coefficient as a number times one entry of c.
---@param array Coefficients
---@param p Poly
---@return Number, integer
function coefficients.single(array, p)
  local term = poly.terms(poly.gathered(p))[1] or { factor = 0, monomial = monomial.one }
  return term.factor, coefficients.index(array, term.monomial)
end

--- Whether an entry has an atom that passes `test`.
---@param array Coefficients
---@param test fun(atom: Atom): boolean
---@return boolean
function coefficients.use(array, test)
  return not list.all(array.monomials, function(m)
    return not poly.uses(poly.term(1, m), test)
  end)
end

---@class Scope The variables declared so far in a block of C.
---@field lines string[]
---@field variables table<Atom, string>
---@field count integer
---@field outer Scope?
---@field recurrence Recurrence? whose loop this is

local sum_code

---@param atom Atom
---@return boolean
local function is_limit(atom)
  return atom.kind == "limit"
end

--- Declares the loop that finds a recurrence's limit, and returns the array that holds it.
---@param scope Scope
---@param recurrence Recurrence
---@return string
local function limit_array(scope, recurrence)
  if not scope.variables[recurrence] then
    scope.count = scope.count + 1
    local name = "limit_" .. scope.count
    local loop = { lines = {}, variables = { [recurrence] = name }, count = 0, outer = scope }
    ---@param within Scope
    ---@param values Poly[]
    ---@return string[]
    local function initializers(within, values)
      return list.map(values, function(value)
        return formula.wrap(sum_code(within, value), "    ") .. ","
      end)
    end
    local starts, updates = initializers(scope, recurrence.starts), initializers(loop, recurrence.updates)
    table.insert(
      scope.lines,
      (
        text
          .fill(
            "limit.c.in",
            { name = name, count = text.integer(#starts), starts = starts, variables = loop.lines, updates = updates }
          )
          :gsub("\n$", "")
      )
    )
    scope.variables[recurrence] = name
  end
  return scope.variables[recurrence]
end

---@param scope Scope
---@param atom Atom
---@return string
local function atom_code(scope, atom)
  if atom.kind == "limit" then
    return ("%s[%d]"):format(limit_array(scope, atom.recurrence), atom.index)
  elseif scope.outer and not (atom.argument and poly.uses(atom.argument, is_limit)) then
    return atom_code(scope.outer, atom)
  elseif not scope.variables[atom] then
    local name, code
    if atom.kind == "call" then
      local argument = sum_code(scope, atom.argument)
      scope.count = scope.count + 1
      name = (scope.outer and "inner_" or "value_") .. scope.count
      code = (FUNCTIONS[atom.name] or "__builtin_" .. atom.name .. "(%s)"):format(argument, argument)
    elseif atom.kind == "place" or atom.kind == "spacing" then
      name, code = atom.name, ("in->%s[%d]"):format(atom.kind, atom.index - 1)
    elseif atom.kind == "parameter" then
      name, code = "param_" .. text.identifier(atom.name), ("in->parameters[%d]"):format(atom.index)
    elseif not INPUTS[atom.name] then
      fail.here(
        "the normal, and a coefficient by cell, belong in a weak form; for a stencil, let periodic return stencils"
      )
    else
      name = INPUTS[atom.name]
      code = "in->" .. name
    end
    scope.variables[atom] = name
    table.insert(scope.lines, formula.wrap(("const double %s = %s;"):format(name, code), "    "))
  end
  return scope.variables[atom]
end

---@param scope Scope
---@param factor Number
---@param m Monomial
---@return string
local function product_code(scope, factor, m)
  local above, below = { factor ~= 1 and text.number(factor) or nil }, {}
  for _, power in ipairs(m.factors) do
    local side = power.power > 0 and above or below
    for _ = 1, math.abs(power.power) do
      side[#side + 1] = atom_code(scope, power.atom)
    end
  end
  local top, bottom = #above > 0 and table.concat(above, " * ") or "1.0", table.concat(below, " * ")
  return #below == 0 and top or (#below == 1 and "%s / %s" or "%s / (%s)"):format(top, bottom)
end

---@param scope Scope
---@param p Poly
---@return string
function sum_code(scope, p)
  local terms = list.map(poly.terms(p), function(term)
    return product_code(scope, term.factor, term.monomial)
  end)
  return #terms == 0 and "0.0" or (table.concat(terms, " + "):gsub("%+ (%(?)%-", "- %1"))
end

--- The function that fills c. Call this last: everything else adds monomials.
---@param array Coefficients
---@param name string
---@return string
function coefficients.emit(array, name)
  local scope = { lines = {}, variables = {}, count = 0 }
  local stores = list.map(array.monomials, function(m, index)
    return ("c[%d] = %s;"):format(index - 1, product_code(scope, 1, m))
  end)
  return text.fill("coefficients.c.in", { name = name, variables = scope.lines, stores = stores })
end

return coefficients
