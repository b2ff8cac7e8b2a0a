-- Finds the power of the mesh width that a discretization's rows carry: h^d for elements, 1 for differences.
-- A piece h^d [weights] whose principal part is a derivative of order k is h^(d + k) times that derivative. The least
-- such power in a row is its factor, since the other pieces vanish beside that one as h goes to 0.
local fail = require("base.fail")
local list = require("base.list")
local moments = require("operators.moments")
local monomial = require("exact.monomial")
local poly = require("exact.poly")
local symbols = require("exact.symbols")

local scaling = {}

---@class Reading What the rows of one field carry.
---@field field string
---@field likely integer
---@field doubt integer|false another power that is plausible
---@field possible table<integer, Monomial> the factor for each power that the weights allow

--- h^d times the widths of the derivative of one order.
---@param piece Piece
---@param order integer
---@param widths Poly[]
---@return Monomial
local function factor_of(piece, order, widths)
  local powers = moments.of(piece, order).powers
  return monomial.mul(
    piece.widths,
    (next((widths[1] ^ powers[1] * widths[2] ^ powers[2] * widths[3] ^ powers[3]).terms))
  )
end

---@param pieces Piece[]
---@param widths Poly[]
---@param least number no power below this is likely
---@return Reading[]
local function readings(pieces, widths, least)
  local rows, by_field = {}, {}
  for _, piece in ipairs(pieces) do
    local orders, principal = moments.orders(piece)
    if principal then
      local row, degree = by_field[piece.field], monomial.degree(piece.widths, "width")
      if not row then
        row = { field = piece.field, likely = math.maxinteger, possible = {} }
        rows[#rows + 1], by_field[piece.field] = row, row
      end
      for _, order in ipairs(orders) do
        row.possible[degree + order] = row.possible[degree + order] or factor_of(piece, order, widths)
      end
      if degree + principal < least then
        row.possible[0] = monomial.one
      end
      local likely = math.max(degree + principal, least)
      local doubt = degree + orders[#orders] > likely and degree + orders[#orders]
        or orders[1] < principal and degree + orders[1] >= 0 and degree + orders[1]
      if likely < row.likely or likely == row.likely and not doubt then
        row.likely, row.doubt = likely, doubt
      end
    end
  end
  return rows
end

--- The first of some powers that all rows allow.
---@param rows Reading[]
---@param powers integer[]
---@return integer?
local function allowed(rows, powers)
  return (
    list.find(powers, function(power)
      return list.all(rows, function(row)
        return row.possible[power]
      end)
    end)
  )
end

---@param rows Reading[]
---@param what string
---@return integer?
local function common_power(rows, what)
  local powers = list.fields(rows, "likely")
  local power = rows[1] and allowed(rows, list.extend(powers, list.keys(rows[1].possible)))
  if rows[1] and not power then
    local other = list.find(rows, function(row)
      return row.likely ~= rows[1].likely
    end)
    fail.here(
      "in the %s the rows of '%s' carry h^%d and those of '%s' carry h^%d; scale them alike, "
        .. "or say which is meant with 'scale = h^%d'",
      what,
      rows[1].field,
      rows[1].likely,
      other.field,
      other.likely,
      rows[1].likely
    )
  end
  return power
end

---@param pieces Piece[]
---@return boolean
local function uses_axis_widths(pieces)
  return list.find(pieces, function(piece)
    return piece.widths.key:find("h[xyz]")
  end) ~= nil
end

--- The rows' factor, from the mass if there is one, and checked against the stiffness. Where the weights allow
--- another reading, its power is the second result.
---@param mass Piece[]?
---@param stiffness Piece[]
---@param lenient boolean the mass decides even against the stiffness
---@return Poly, integer?
function scaling.find(mass, stiffness, lenient)
  local by_axis = uses_axis_widths(stiffness) or mass and uses_axis_widths(mass)
  local widths = by_axis and symbols.widths or { symbols.h, symbols.h, symbols.h }
  local of_mass, of_stiffness = readings(mass or {}, widths, math.mininteger), readings(stiffness, widths, 0)
  local p, q = common_power(of_mass, "mass"), common_power(of_stiffness, "stiffness")
  if p and q and not allowed(of_stiffness, { p }) and not lenient then
    fail.here(
      "the rows of the mass carry h^%d, but those of the stiffness carry h^%d; correct the power of h "
        .. "in one of them, or say which is meant with 'scale = h^%d'",
      p,
      q,
      p
    )
  elseif p then
    return poly.term(1, of_mass[1].possible[p]), q ~= p and p >= 0 and q or nil
  elseif not q then
    fail.here("cannot tell the rows' power of h; give 'scale = h^q'")
  end
  local doubtful = list.find(of_stiffness, function(row)
    return row.likely ~= q or row.doubt
  end)
  return poly.term(1, of_stiffness[1].possible[q]),
    doubtful and (doubtful.likely ~= q and doubtful.likely or doubtful.doubt)
end

--- The power of h in a factor.
---@param scale Poly
---@return integer
function scaling.power(scale)
  return monomial.degree(next(scale.terms), "width")
end

--- A factor as a file would write it.
---@param scale Poly
---@return string
function scaling.text(scale)
  local factors = list.map(next(scale.terms).factors, function(factor)
    return factor.atom.name .. (factor.power == 1 and "" or "^" .. factor.power)
  end)
  return #factors > 0 and table.concat(factors, " * ") or "1"
end

--- Reads `scale = h^q`.
---@param value any
---@return Poly
function scaling.read(value)
  local terms = poly.is_scalar(value) and poly.terms(poly.of(value)) or {}
  if #terms ~= 1 or select(2, monomial.split(terms[1].monomial, "width")) ~= monomial.one then
    fail.here("scale must be a power of the mesh widths, such as h^2, hx * hy or 1")
  end
  return poly.term(1, terms[1].monomial)
end

return scaling
