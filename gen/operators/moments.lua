-- The moments of an operator, sums of weight * distance^powers, and from them the derivative that it stands for.
local list = require("base.list")
local monomial = require("exact.monomial")
local number = require("exact.number")
local operator = require("operators.operator")
local poly = require("exact.poly")
local space = require("operators.space")

local moments = {}

local HIGHEST_ORDER = 8
local NONE = {}
local NOISE = 1e-11
local NEGLIGIBLE = 0.1 -- beside a higher moment, one this much weaker is a term of lower order
local LESSER = 0.5 -- the same for reaction and convection beside diffusion

---@class Moment All those of one order.
---@field strength number their size over that of their terms: 0 if they vanish, and 1 if nothing cancels
---@field sum number the real part of the largest
---@field powers integer[] of the largest

---@class Piece The weights between two fields that carry one power of the widths.
---@field field string of the rows
---@field own boolean the columns are of that field too
---@field widths Monomial
---@field dim integer
---@field taps Tap[]
---@field by_place table<any, Tap>

---@class Tap The weights at one distance, or a whole tensor product of a large operator.
---@field at number[]?
---@field factors Operator[]?
---@field re number
---@field im number
---@field size number

--- distance^powers, and its size; for a tensor product, summed over its weights.
---@param tap Tap
---@param powers integer[]
---@return number, number
local function lever_of(tap, powers)
  local lever = tap.at and tap.at[1] ^ powers[1] * tap.at[2] ^ powers[2] * tap.at[3] ^ powers[3] or 1
  local length = math.abs(lever)
  for axis, factor in ipairs(tap.factors or NONE) do
    local sum, size, unknowns = 0, 0, factor.rows.unknowns
    for _, entry in ipairs(factor.entries) do
      local distance = entry.offset[1] + unknowns[entry.column].position[1] - unknowns[entry.row].position[1]
      local term = number.float(poly.constant(entry.weight)) * distance ^ powers[axis]
      sum, size = sum + term, size + math.abs(term)
    end
    lever, length = lever * sum, length * size
  end
  return lever, length
end

--- The moments of one order.
---@param piece Piece
---@param order integer
---@return Moment
function moments.of(piece, order)
  if not piece[order] then
    local result, total, size, largest, dim = { sum = 0 }, 0, 0, -1, piece.dim
    for _, powers in ipairs(list.box({ order + 1, dim > 1 and order + 1 or 1, dim > 2 and order + 1 or 1 })) do
      if powers[1] + powers[2] + powers[3] == order then
        local re, im = 0, 0
        for _, tap in ipairs(piece.taps) do
          local lever, length = lever_of(tap, powers)
          re, im, size = re + tap.re * lever, im + tap.im * lever, size + tap.size * length
        end
        local length = math.sqrt(re * re + im * im)
        total = total + length
        if length > largest * (1 + NOISE) then
          largest, result.sum, result.powers = length, re, powers
        end
      end
    end
    result.strength = total > NOISE * size and total / size or 0
    piece[order] = result
  end
  return piece[order]
end

---@param op Operator
---@param sampler Sampler
---@param field_of fun(unknown: Unknown): string
---@return Piece[]
local function gather(op, sampler, field_of)
  local pieces = {}
  local shares = list.memoized(function(weight)
    local by_widths = {}
    for _, term in ipairs(poly.terms(weight)) do
      local widths, rest = monomial.split(term.monomial, "width")
      local re, im = sampler(poly.term(term.factor, rest))
      local share = by_widths[widths] or { re = 0, im = 0 }
      by_widths[widths], share.re, share.im = share, share.re + re, share.im + im
    end
    return by_widths
  end)
  local taps = {}
  for _, entry in ipairs(operator.weighted(op)) do
    local row, column, offset = op.rows.unknowns[entry.row or 1], op.columns.unknowns[entry.column or 1], entry.offset
    local from, to, pair = row.position, column.position, field_of(row) .. "\n" .. field_of(column) .. "\n"
    local at = offset and { offset[1] + to[1] - from[1], offset[2] + to[2] - from[2], offset[3] + to[3] - from[3] }
    local place = at and ("ddd"):pack(table.unpack(at)) or entry
    for widths, share in pairs(shares(entry.weight)) do
      local key = pair .. widths.key
      if not pieces[key] then
        local own = field_of(row) == field_of(column)
        taps[key] = {}
        pieces[key] =
          { field = field_of(row), own = own, widths = widths, dim = op.rows.dim, taps = taps[key], by_place = {} }
      end
      local tap = pieces[key].by_place[place]
      if not tap then
        tap = { factors = entry.factors, at = at, re = 0, im = 0, size = 0 }
        pieces[key].by_place[place], taps[key][#taps[key] + 1] = tap, tap
      end
      tap.re, tap.im, tap.size = tap.re + share.re, tap.im + share.im, tap.size + math.sqrt(share.re ^ 2 + share.im ^ 2)
    end
  end
  return list.values(pieces)
end

--- The pieces of an operator. Unknowns at different places count as one field, whatever their names, if only then
--- the constants are in its kernel.
---@param op Operator
---@param sampler Sampler
---@return Piece[]
function moments.pieces(op, sampler)
  local unknowns = op.rows.unknowns
  local pieces = gather(op, sampler, function(unknown)
    return unknown.field
  end)
  local candidate = list.find(pieces, function(piece)
    return not piece.own and moments.of(piece, 0).strength > 0
  end)
  if not candidate or space.shares_places(op.rows) then
    return pieces
  end
  local merged = gather(op, sampler, function()
    return unknowns[1].field
  end)
  local cancels = list.find(merged, function(piece)
    return piece.widths == candidate.widths and moments.of(piece, 0).strength == 0
  end)
  return cancels and merged or pieces
end

--- The strongest moment of some orders.
---@param piece Piece
---@param first integer
---@param last integer
---@return number strength, integer order
local function strongest(piece, first, last)
  local strength, best = 0, first
  for order = first, math.min(last, HIGHEST_ORDER) do
    if moments.of(piece, order).strength > strength * (1 + NOISE) then
      strength, best = moments.of(piece, order).strength, order
    end
  end
  return strength, best
end

--- The orders that a piece may stand for, from the lowest that does not vanish, and among them that of its
--- principal part. One above the principal order is a rival reading.
---@param piece Piece
---@return integer[] orders, integer? principal
function moments.orders(piece)
  local orders = {}
  for order = 0, HIGHEST_ORDER do
    local own = moments.of(piece, order).strength
    orders[#orders + 1] = own > 0 and order or nil
    if own > 0 then
      local diffusion, rival = strongest(piece, order + 1, own < 1 - NOISE and 2 or 0)
      if
        own >= LESSER * diffusion and (own >= NEGLIGIBLE or own >= NEGLIGIBLE * strongest(piece, order + 1, order + 4))
      then
        orders[#orders + 1] = diffusion > own and rival or nil
        return orders, order
      end
    end
  end
  return orders, orders[#orders]
end

return moments
