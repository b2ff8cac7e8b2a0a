-- The place x, y, z of a row in the unit domain, as symbolic values.
-- A product of operators reads the right one's weights at the rows that the left one reaches, so it shifts them.
local list = require("base.list")
local poly = require("exact.poly")

local places = {}

places.NAMES = { "x", "y", "z" }

local GENERIC = { 0.5371, 0.4613, 0.5193 } -- where weights are sampled

---@type Poly[]
places.coordinates = list.axes(function(axis)
  local name = places.NAMES[axis]
  return poly.atom({ key = "at:" .. name, kind = "place", name = name, index = axis, sampled = GENERIC[axis] })
end)

--- The width of a cell in the unit domain, which --hx does not stretch.
---@type Poly[]
places.spacings = list.axes(function(axis)
  local name = "d" .. places.NAMES[axis]
  return poly.atom({ key = "at:" .. name, kind = "spacing", name = name, index = axis, sampled = 0 })
end)

local is_named, is_frozen = false, false

--- The coordinate that a file names, if it is one.
---@param name any
---@return Poly?
function places.named(name)
  local _, axis = list.find(places.NAMES, function(own)
    return own == name
  end)
  is_named = is_named or axis ~= nil
  return axis and places.coordinates[axis]
end

---@param atom Atom
---@return boolean
function places.is_coordinate(atom)
  return atom.kind == "place"
end

--- Whether weights may have to be shifted.
---@return boolean
function places.matter()
  return is_named and not is_frozen
end

--- Calls `action` with x, y and z as constants, which is how Fourier analysis takes them.
---@generic T
---@param action fun(...): T
---@param ... any
---@return T
function places.frozen(action, ...)
  local before = is_frozen
  is_frozen = true
  local result = action(...)
  is_frozen = before
  return result
end

--- A coordinate so many cells further on.
---@param axis integer
---@param cells number
---@return Poly
function places.moved(axis, cells)
  return places.coordinates[axis] + poly.of(cells) * places.spacings[axis]
end

local shifts = {}

--- A weight as it is at `distance` cells from the row.
---@param weight Poly
---@param distance number[]
---@return Poly
function places.shifted(weight, distance)
  if not (places.matter() and poly.uses(weight, places.is_coordinate)) then
    return weight
  end
  local key = ("%.12g %.12g %.12g"):format(distance[1] + 0.0, distance[2] + 0.0, distance[3] + 0.0)
  shifts[key] = shifts[key]
    or poly.substitution({
      ["at:x"] = places.moved(1, distance[1]),
      ["at:y"] = places.moved(2, distance[2]),
      ["at:z"] = places.moved(3, distance[3]),
    })
  return shifts[key](weight)
end

return places
