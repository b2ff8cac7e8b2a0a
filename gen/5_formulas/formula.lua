-- Exact coefficients and closed forms -> formulas in a notation.
local list = require("base.list")
local monomial = require("exact.monomial")
local number = require("exact.number")
local poly = require("exact.poly")
local symbols = require("exact.symbols")

local formula = {}

local OF_PART = { mass = next(symbols.a.terms), stiffness = (next(symbols.b.terms)) }

---@class Term
---@field factor Number
---@field above string[]
---@field below string[]

--- What stands before term number `index` of a sum.
---@param negative boolean
---@param index integer
---@param style Notation
---@return string
local function sign_of(negative, index, style)
  return index > 1 and style.sign(negative and "-" or "+") or negative and style.sign("-"):gsub(" ", "") or ""
end

--- A signed sum of products.
---@param terms Term[]
---@param style Notation
---@return string
local function sum(terms, style)
  local pieces = list.map(terms, function(term, index)
    local negative = number.float(term.factor) < 0
    local size = negative and number.negate(term.factor) or term.factor
    local n, d = number.parts(size)
    local above, below = {}, { d and d ~= 1 and style.number(tostring(d)) or nil }
    above[1] = (n ~= 1 or #term.above == 0) and style.number(n and tostring(n) or ("%.10g"):format(size)) or nil
    local body = style.product(list.extend(above, term.above))
    list.extend(below, term.below)
    return sign_of(negative, index, style) .. (#below > 0 and style.fraction(body, style.product(below)) or body)
  end)
  return #pieces > 0 and table.concat(pieces) or style.number("0")
end

---@param atom Atom
---@param style Notation
---@return string
local function atom_text(atom, style)
  if atom.kind == "call" then
    local argument = formula.coefficient(atom.argument, style)
    return atom.name == "reciprocal" and style.group(argument) or style.call(atom.name, argument)
  elseif atom.kind == "limit" then
    return style.symbol("limit" .. atom.index)
  end
  return atom.kind == "width" and style.symbol("h", atom.name:match("^h(.)")) or style.symbol(atom.name)
end

---@param factor Number
---@param m Monomial
---@param style Notation
---@return Term
local function term_of(factor, m, style)
  local term = { factor = factor, above = {}, below = {} }
  for _, power in ipairs(m.factors) do
    local base, exponent = atom_text(power.atom, style), power.atom.name == "reciprocal" and -power.power or power.power
    table.insert(
      exponent > 0 and term.above or term.below,
      math.abs(exponent) > 1 and style.power(base, tostring(math.abs(exponent))) or base
    )
  end
  return term
end

---@param p Poly
---@param style Notation
---@return string
function formula.coefficient(p, style)
  return sum(
    list.map(poly.terms(p), function(term)
      return term_of(term.factor, term.monomial, style)
    end),
    style
  )
end

--- The largest fraction that divides all values; 1 if any is inexact.
---@param values Number[]
---@return Number
local function common_factor(values)
  local top, bottom = 0, 1
  for _, value in ipairs(values) do
    local n, d = number.parts(value)
    if not n or d > 2 ^ 30 or bottom > 2 ^ 30 then
      return 1
    end
    top, bottom = number.gcd(top, n), number.lcm(bottom, d)
  end
  return top == 0 and 1 or number.fraction(top, bottom)
end

--- cos or sin of a multiple of theta, for an id of the readable basis.
---@param id integer
---@param axis integer
---@param style Notation
---@return string
local function wave(id, axis, style)
  local angle =
    { factor = number.fraction(id // 2, 2), above = { style.symbol("theta", ("xyz"):sub(axis, axis)) }, below = {} }
  return style.call(id % 2 == 0 and "cos" or "sin", sum({ angle }, style))
end

--- A term followed by something that must not end up above its fraction bar.
---@param term Term
---@param rest string
---@param style Notation
---@return string
local function scaled(term, rest, style)
  local lead = sum({ term }, style)
  return lead == style.number("1") and rest or style.product({ lead, rest })
end

--- Fewer waves first, and x before y before z.
---@param a { ids: integer[] }
---@param b { ids: integer[] }
---@return boolean
local function reading_order(a, b)
  ---@param ids integer[]
  ---@return string
  local function rank(ids)
    local waves = math.min(ids[1], 1) + math.min(ids[2], 1) + math.min(ids[3], 1)
    return ("%d %04d %04d %04d"):format(waves, ids[3], ids[2], ids[1])
  end
  return rank(a.ids) < rank(b.ids)
end

--- One entry of a symbol, expanded in the readable basis.
---@param layers Layer[]
---@param style Notation
---@return string
function formula.symbol(layers, style)
  return table.concat(list.map(layers, function(layer, index)
    local terms, sorted = {}, list.extend({}, layer.terms)
    table.sort(sorted, reading_order)
    for _, term in ipairs(sorted) do
      for _, component in ipairs({ "re", "im" }) do
        local above = { component == "im" and style.symbol("i") or nil }
        for axis, id in ipairs(term.ids) do
          above[#above + 1] = id ~= 0 and wave(id, axis, style) or nil
        end
        terms[#terms + 1] = term[component] ~= 0 and { factor = term[component], above = above, below = {} } or nil
      end
    end
    local negative = number.float(terms[1].factor) < 0
    local common = common_factor(list.fields(terms, "factor"))
    for _, term in ipairs(terms) do
      term.factor = number.mul(term.factor, number.invert(negative and number.negate(common) or common))
    end
    local weight = monomial.mul(layer.monomial, OF_PART[layer.part] or monomial.one)
    local inner, outer = sum(terms, style), term_of(common, weight, style)
    local bare = #terms == 1 or #layers == 1 and common == 1 and weight == monomial.one and not negative
    return sign_of(negative, index, style)
      .. (
        inner == style.number("1") and sum({ outer }, style)
        or scaled(outer, bare and inner or style.group(inner), style)
      )
  end))
end

--- A table of weights with the factor that they share in front.
---@param rows Poly[][]
---@param style Notation
---@return string
function formula.matrix(rows, style)
  local factors, shared = {}, nil
  for _, row in ipairs(rows) do
    for _, weight in ipairs(row) do
      for _, term in ipairs(poly.terms(weight)) do
        factors[#factors + 1], shared =
          term.factor, (not shared or shared == term.monomial) and term.monomial or monomial.one
      end
    end
  end
  local common = poly.term(common_factor(factors), shared)
  return scaled(
    term_of(common_factor(factors), shared or monomial.one, style),
    style.matrix(list.map(rows, function(row)
      return list.map(row, function(weight)
        return formula.coefficient(weight / common, style)
      end)
    end)),
    style
  )
end

--- Breaks a long line before a + or - sign.
---@param line string
---@param continuation string what a continued line starts with
---@return string
function formula.wrap(line, continuation)
  local lines, current = {}, nil
  for piece in line:gsub(" ([+-]) ", "\0%1 "):gmatch("[^\0]+") do
    if current and #current + #piece > 108 then
      lines[#lines + 1], current = current, continuation .. piece
    else
      current = current and current .. " " .. piece or piece
    end
  end
  lines[#lines + 1] = current
  return table.concat(lines, "\n")
end

return formula
