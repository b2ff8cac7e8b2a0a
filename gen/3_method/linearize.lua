-- Factors that are any rational function of the time operators a and b -> factors that are linear in them, which is all
-- that a kernel holds. A formula F is written for a / b times the mass plus the stiffness, which is K / b, so the step
-- applies F / b. Each factor is therefore taken at b = 1 and filled up with powers of b, and the step as a whole is
-- brought to the degree -1. A power series in the time shift is causal, and so is every such factor.
local fail = require("base.fail")
local list = require("base.list")
local monomial = require("exact.monomial")
local operator = require("operators.operator")
local poly = require("exact.poly")
local space = require("operators.space")
local symbols = require("exact.symbols")

local linearize = {}

local HIGHEST_DEGREE = 8

local at_unit_b = poly.substitution({ b = poly.one })
local A = next(symbols.a.terms).factors[1].atom

---@param atom Atom
---@return boolean
local function is_time(atom)
  return atom.kind == "time"
end

--- A factor of a term that has a in its denominator, and that denominator.
---@param weight Poly
---@return Atom?, Poly?
local function denominator_in(weight)
  for _, term in ipairs(poly.terms(weight)) do
    for _, factor in ipairs(term.monomial.factors) do
      if factor.atom == A and factor.power < 0 or factor.atom.argument and poly.uses(factor.atom.argument, is_time) then
        return factor.atom, factor.atom.argument or symbols.a
      end
    end
  end
end

--- A weight times a denominator, which cancels in the terms that have it.
---@param weight Poly
---@param atom Atom
---@param denominator Poly
---@return Poly
local function cleared(weight, atom, denominator)
  local result = poly.zero
  for _, term in ipairs(poly.terms(weight)) do
    local own = poly.term(term.factor, term.monomial)
    result = result
      + (atom ~= A and (monomial.powers(term.monomial)[atom] or 0) > 0 and own / poly.atom(atom) or own * denominator)
  end
  return result
end

--- op = Q^-1 N, where Q is diagonal and both are polynomials in a.
---@param op Operator
---@return Operator N, Operator? Q
local function without_denominators(op)
  local weights, scales = {}, {}
  if not list.find(operator.weighted(op), function(entry)
    return denominator_in(entry.weight)
  end) then
    return op
  end
  ---@param cell integer[]
  ---@param row integer
  ---@return integer
  local function key(cell, row)
    return list.flatten(cell, op.period) << 13 | row
  end
  for index, entry in ipairs(op.entries) do
    local row = key(entry.cell, entry.row)
    weights[row], scales[row] = weights[row] or {}, poly.one
    weights[row][index] = entry.weight
  end
  for row, own in pairs(weights) do
    for _, index in ipairs(list.keys(own)) do
      for _ = 0, HIGHEST_DEGREE do
        local atom, denominator = denominator_in(own[index])
        for other in pairs(atom and own or {}) do
          own[other] = cleared(own[other], atom, denominator)
        end
        scales[row] = atom and cleared(scales[row], atom, denominator) or scales[row]
      end
    end
  end
  return operator.build(op.rows, op.columns, op.period, function(add)
    for index, entry in ipairs(op.entries) do
      add(entry.cell, entry.row, entry.column, entry.offset, weights[key(entry.cell, entry.row)][index])
    end
  end),
    operator.diagonal(op.rows, op.period, function(cell, row)
      return scales[key(cell, row)] or poly.one
    end)
end

--- The operators N_0 .. N_d of a polynomial in a, at places 1 .. d + 1.
---@param op Operator
---@return Operator[]
local function by_powers(op)
  local degree = 0
  for _, entry in ipairs(operator.weighted(op)) do
    for m in pairs(entry.weight.terms) do
      degree = math.max(degree, monomial.degree(m, "time"))
    end
    if degree > HIGHEST_DEGREE or denominator_in(entry.weight) then
      fail.here(
        "an operator of the smoother has a degree above %d in K; keep its factors apart in the step",
        HIGHEST_DEGREE
      )
    end
  end
  return list.map(list.repeated(0, degree + 1), function(_, place)
    return operator.map(op, function(weight)
      local terms = poly.zero
      for _, term in ipairs(poly.terms(weight)) do
        local time, rest = monomial.split(term.monomial, "time")
        terms = monomial.degree(time, "time") == place - 1 and terms + poly.term(term.factor, rest) or terms
      end
      return terms
    end)
  end)
end

--- With the copies y_j = a^(d - j) b^(j - 1) x for j = 1 .. d, the row that gives N x from them.
---@param powers Operator[]
---@param rows integer[]
---@param copies Space
---@return table[] parts
local function last_row(powers, rows, copies)
  local parts = list.map(copies.parts, function(columns, j)
    return { operator = powers[#powers + 1 - j] * symbols.a, rows = rows, columns = columns }
  end)
  return list.extend(
    parts,
    { { operator = powers[1] * symbols.b, rows = rows, columns = copies.parts[#copies.parts] } }
  )
end

--- N of degree d as d linear factors, each of which but the last adds a copy.
---@param powers Operator[]
---@return Factor[]
local function product_factors(powers)
  local cells, factors = powers[1].columns, {}
  local one, before = operator.identity(cells), space.joined({ cells })
  for count = 2, #powers - 1 do
    local after = space.joined(list.repeated(cells, count))
    local parts = list.map(after.parts, function(rows, j)
      return {
        operator = one * (j < count and symbols.a or symbols.b),
        rows = rows,
        columns = before.parts[math.min(j, count - 1)],
      }
    end)
    factors[count - 1], before =
      { operator = operator.placed(after, count == 2 and cells or before, parts), inverse = false }, after
  end
  local rows = powers[1].rows
  return list.extend(factors, {
    {
      operator = operator.placed(rows, before, last_row(powers, space.joined({ rows }).parts[1], before)),
      inverse = false,
    },
  })
end

--- b^(d - 1) N^-1 by the companion system, whose other rows are b y_j = a y_(j + 1).
---@param powers Operator[]
---@return Factor[]
local function inverse_factors(powers)
  local cells = powers[1].rows
  local one, copies = operator.identity(cells), space.joined(list.repeated(cells, #powers - 1))
  local first, last = copies.parts[1], copies.parts[#copies.parts]
  local parts = last_row(powers, last, copies)
  for j = 1, #copies.parts - 1 do
    parts[#parts + 1] = { operator = one * symbols.b, rows = copies.parts[j], columns = copies.parts[j] }
    parts[#parts + 1] = { operator = one * -symbols.a, rows = copies.parts[j], columns = copies.parts[j + 1] }
  end
  return {
    {
      operator = operator.placed(copies, cells, { { operator = one, rows = last, columns = first } }),
      inverse = false,
    },
    { operator = operator.placed(copies, copies, parts), inverse = true },
    {
      operator = operator.placed(cells, copies, { { operator = one, rows = first, columns = last } }),
      inverse = false,
    },
  }
end

---@param op Operator
---@return boolean
local function is_linear(op)
  local linear = list.memoized(function(weight)
    return not denominator_in(weight)
      and list.all(poly.terms(weight), function(term)
        local time = monomial.split(term.monomial, "time").key
        return time == "a^1" or time == "b^1"
      end)
  end)
  return list.all(operator.weighted(op), function(entry)
    return linear(entry.weight)
  end)
end

--- One factor as several, each linear in a and b or free of them.
---@param op Operator
---@param inverse boolean
---@return Factor[]
local function linear_factors(op, inverse)
  if not operator.uses(op, is_time) or is_linear(op) then
    return { { operator = op, inverse = inverse } }
  end
  local N, Q = without_denominators(operator.map(op, at_unit_b))
  local powers = by_powers(N)
  local factors = #powers > 2 and (inverse and inverse_factors or product_factors)(powers)
    or {
      {
        operator = powers[2] and powers[2] * symbols.a + powers[1] * symbols.b or powers[1] * symbols.b,
        inverse = inverse,
      },
    }
  local scaling = Q and linear_factors(Q, not inverse) or {}
  return inverse and list.extend(scaling, factors) or list.extend(factors, scaling)
end

--- The factors of one step.
---@param factors Factor[]
---@param timed boolean without a mass b is 1, and needs no count
---@return Factor[]
function linearize.step(factors, timed)
  local result, excess = {}, 1
  for _, factor in ipairs(factors) do
    list.extend(result, linear_factors(factor.operator, factor.inverse))
  end
  for _, factor in ipairs(result) do
    excess = excess + (not operator.uses(factor.operator, is_time) and 0 or factor.inverse and -1 or 1)
  end
  for _ = 1, timed and math.abs(excess) or 0 do
    local plain = list.find(result, function(factor)
      return factor.inverse == (excess > 0) and not operator.uses(factor.operator, is_time)
    end)
    if not plain then
      plain = { operator = operator.identity(factors[1].operator.columns), inverse = excess > 0 }
      table.insert(result, 1, plain)
    end
    plain.operator = plain.operator * symbols.b
  end
  return result
end

return linearize
