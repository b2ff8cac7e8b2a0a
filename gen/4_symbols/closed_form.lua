-- Operator -> its Fourier symbol as exact sums of products of one basis function along each axis.
local list = require("base.list")
local monomial = require("exact.monomial")
local number = require("exact.number")
local poly = require("exact.poly")

local closed_form = {}

---@alias Part "plain"|"mass"|"stiffness"
---@alias Basis fun(k: number, radius: number): { id: integer, re: Number, im: Number }[] exp(i k theta), expanded

---@class Layer The share of one monomial of the weights.
---@field part Part
---@field monomial Monomial real, and free of a and b
---@field terms { ids: integer[], re: Number, im: Number }[]

---@class Slot
---@field shift integer
---@field row integer
---@field column integer
---@field layers Layer[]

local PARTS = { [""] = "plain", ["a^1"] = "mass", ["b^1"] = "stiffness" }

--- Takes a and b, and i, out of a monomial.
---@param m Monomial
---@return Part, Monomial rest, boolean imaginary
function closed_form.classify(m)
  local time, timeless = monomial.split(m, "time")
  local imaginary, rest = monomial.split(timeless, "imaginary")
  return PARTS[time.key], rest, imaginary ~= monomial.one
end

-- Basis functions by id: 0 is 1, and the others are these plus a number.
closed_form.HALF_ANGLE = 100 -- times r, plus m: sin^m cos^(2r - m) of theta / 2
closed_form.VERSINE = 10000 -- plus k: sin^2(k theta / 2)
closed_form.SINE = 20000 -- plus k: sin(k theta)

local WIDEST_HALF_ANGLE = 8 -- the terms of this basis grow as 2^radius and then cancel

--- A basis in which a symbol that vanishes at 0 or at pi does so term by term, without cancellation:
--- exp(i k theta) = (c + i s)^(r + k) (c - i s)^(r - k), with c and s those of half the angle.
---@type Basis
function closed_form.stable_basis(k, radius)
  if radius > WIDEST_HALF_ANGLE then
    return k == 0 and { { id = 0, re = 1, im = 0 } }
      or {
        { id = 0, re = 1, im = 0 },
        { id = closed_form.VERSINE + math.abs(k), re = -2, im = 0 },
        { id = closed_form.SINE + math.abs(k), re = 0, im = k > 0 and 1 or -1 },
      }
  end
  local counts, terms = { [0] = 1 }, {}
  for degree = 1, 2 * radius do
    for m = degree, 1, -1 do
      counts[m] = (counts[m] or 0) + counts[m - 1] * (degree <= radius + k and 1 or -1)
    end
  end
  for m = 0, 2 * radius do
    local value = counts[m] * (m % 4 < 2 and 1 or -1)
    terms[m + 1] =
      { id = closed_form.HALF_ANGLE * radius + m, re = m % 2 == 0 and value or 0, im = m % 2 == 1 and value or 0 }
  end
  return terms
end

--- The basis that people read, for whole and half offsets: id 4k is cos(k theta), and 4k + 1 is sin(k theta).
---@type Basis
function closed_form.readable_basis(k)
  local id = math.tointeger(4 * math.abs(k))
  return { { id = id, re = 1, im = 0 }, k ~= 0 and { id = id + 1, re = 0, im = k > 0 and 1 or -1 } or nil }
end

--- Adds x * y to the term of `sums` with these ids.
---@param sums table<string, table>
---@param ids number[]
---@param x { re: Number, im: Number }
---@param y { re: Number, im: Number }
local function accumulate(sums, ids, x, y)
  local key = ("%08.1f%08.1f%08.1f"):format(ids[1] + 1000, ids[2] + 1000, ids[3] + 1000)
  local sum = sums[key] or { ids = ids, re = 0, im = 0 }
  sum.re = number.add(sum.re, number.add(number.mul(x.re, y.re), number.negate(number.mul(x.im, y.im))))
  sum.im = number.add(sum.im, number.add(number.mul(x.re, y.im), number.mul(x.im, y.re)))
  sums[key] = sum
end

---@param sums table<string, table>
---@return table[]
local function nonzero(sums)
  local terms = {}
  for _, key in ipairs(list.keys(sums)) do
    terms[#terms + 1] = (sums[key].re ~= 0 or sums[key].im ~= 0) and sums[key] or nil
  end
  return terms
end

--- Turns terms whose ids are offsets into terms whose ids are basis functions, one axis at a time.
---@param terms table[]
---@param dim integer
---@param basis Basis
---@return table[]
local function expand(terms, dim, basis)
  for axis = 1, dim do
    local radius, sums, expansions = 0, {}, {}
    for _, term in ipairs(terms) do
      radius = math.max(radius, math.abs(term.ids[axis]))
    end
    for _, term in ipairs(terms) do
      local k = term.ids[axis]
      expansions[k] = expansions[k] or basis(k, radius)
      for _, part in ipairs(expansions[k]) do
        if part.re ~= 0 or part.im ~= 0 then
          local ids = { term.ids[1], term.ids[2], term.ids[3] }
          ids[axis] = part.id
          accumulate(sums, ids, term, part)
        end
      end
    end
    terms = nonzero(sums)
  end
  return terms
end

--- exp(-2 pi i shift . cell / period), divided by the number of cells.
---@param shift integer[]
---@param cell integer[]
---@param period integer[]
---@return { re: Number, im: Number }
local function phase(shift, cell, period)
  local volume, turns = list.volume(period), 0
  for axis = 1, 3 do
    turns = turns - shift[axis] * cell[axis] * (volume // period[axis])
  end
  local re, im = number.turn(turns, volume)
  return { re = number.mul(re, number.fraction(1, volume)), im = number.mul(im, number.fraction(1, volume)) }
end

--- The symbol's entries that are not zero. A periodic operator also moves theta by each shift of its period.
---@param op Operator
---@param basis Basis
---@param distance (fun(entry: Entry): number[])? what stands for an entry's offset
---@return Slot[]
function closed_form.of(op, basis, distance)
  local slots = {}
  for index, shift in ipairs(list.box(op.period)) do
    local groups = {}
    for _, entry in ipairs(op.entries) do
      local turn, offset = phase(shift, entry.cell, op.period), distance and distance(entry) or entry.offset
      for _, term in ipairs(poly.terms(entry.weight)) do
        local part, rest, imaginary = closed_form.classify(term.monomial)
        local key = ("%04d %04d %s %s"):format(entry.row, entry.column, part, rest.key)
        groups[key] = groups[key] or { row = entry.row, column = entry.column, part = part, monomial = rest, sums = {} }
        accumulate(
          groups[key].sums,
          offset,
          turn,
          { re = imaginary and 0 or term.factor, im = imaginary and term.factor or 0 }
        )
      end
    end
    local slot
    for _, key in ipairs(list.keys(groups)) do
      local group = groups[key]
      local terms = expand(nonzero(group.sums), op.rows.dim, basis)
      if #terms > 0 then
        if not (slot and slot.row == group.row and slot.column == group.column) then
          slot = { shift = index - 1, row = group.row, column = group.column, layers = {} }
          slots[#slots + 1] = slot
        end
        table.insert(slot.layers, { part = group.part, monomial = group.monomial, terms = terms })
      end
    end
  end
  return slots
end

---@param slots Slot[]
---@return boolean
function closed_form.is_real(slots)
  return list.all(slots, function(slot)
    return list.all(slot.layers, function(layer)
      return list.all(layer.terms, function(term)
        return term.im == 0
      end)
    end)
  end)
end

return closed_form
