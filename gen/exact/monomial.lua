-- Products of powers of atoms. Each is stored once, so equal monomials are the same table.
local list = require("base.list")

local monomial = {}

---@class Atom A quantity known only at run time.
---@field key string
---@field kind "width"|"input"|"parameter"|"time"|"imaginary"|"call"|"limit"|"cell"|"normal"|"place"|"spacing"
---@field name string
---@field argument Poly? of a call
---@field recurrence Recurrence? of a limit
---@field index integer? of a parameter or a limit; the axis of a normal, a place or a spacing
---@field sampled number? the value of a place or a spacing in a sample

---@class Monomial
---@field key string
---@field factors { atom: Atom, power: integer }[] sorted by the atom's key
---@field products table<Monomial, Monomial>

local atoms, monomials = {}, {}

--- The one atom with the key of `fields`.
---@param fields Atom
---@return Atom
function monomial.atom(fields)
  atoms[fields.key] = atoms[fields.key] or fields
  return atoms[fields.key]
end

---@param powers table<Atom, integer>
---@return Monomial
function monomial.of(powers)
  local factors = {}
  for atom, power in pairs(powers) do
    if power ~= 0 then
      factors[#factors + 1] = { atom = atom, power = power }
    end
  end
  table.sort(factors, function(a, b)
    return a.atom.key < b.atom.key
  end)
  local key = table.concat(
    list.map(factors, function(factor)
      return factor.atom.key .. "^" .. factor.power
    end),
    " "
  )
  monomials[key] = monomials[key] or { key = key, factors = factors, products = {} }
  return monomials[key]
end

monomial.one = monomial.of({})

---@param m Monomial
---@return table<Atom, integer>
function monomial.powers(m)
  local powers = {}
  for _, factor in ipairs(m.factors) do
    powers[factor.atom] = factor.power
  end
  return powers
end

---@param a Monomial
---@param b Monomial
---@return Monomial
function monomial.mul(a, b)
  if not a.products[b] then
    local powers = monomial.powers(a)
    for _, factor in ipairs(b.factors) do
      powers[factor.atom] = (powers[factor.atom] or 0) + factor.power
    end
    a.products[b] = monomial.of(powers)
  end
  return a.products[b]
end

---@param m Monomial
---@return Monomial
function monomial.invert(m)
  local powers = {}
  for _, factor in ipairs(m.factors) do
    powers[factor.atom] = -factor.power
  end
  return monomial.of(powers)
end

--- The sum of the powers of the atoms of one kind.
---@param m Monomial
---@param kind string
---@return integer
function monomial.degree(m, kind)
  local degree = 0
  for _, factor in ipairs(m.factors) do
    degree = degree + (factor.atom.kind == kind and factor.power or 0)
  end
  return degree
end

--- The factors of one kind, and the rest.
---@param m Monomial
---@param kind string
---@return Monomial, Monomial
function monomial.split(m, kind)
  if not m[kind] then
    local chosen, rest = {}, {}
    for _, factor in ipairs(m.factors) do
      (factor.atom.kind == kind and chosen or rest)[factor.atom] = factor.power
    end
    m[kind] = { monomial.of(chosen), monomial.of(rest) }
  end
  return m[kind][1], m[kind][2]
end

return monomial
