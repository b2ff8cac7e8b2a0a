-- The coefficients that only a place on the mesh settles: those that are periodic by cell, and a face's normal.
-- They are atoms, so that any formula can hold them.
local fail = require("base.fail")
local list = require("base.list")
local operator = require("operators.operator")
local places = require("exact.places")
local poly = require("exact.poly")

local coefficient = {}

local count = 0

coefficient.normal = list.axes(function(axis)
  return poly.atom({ key = "normal" .. axis, kind = "normal", name = "normal", index = axis })
end)

--- A coefficient with values[k + 1] in cell number k of a period.
---@param period integer[]
---@param values Poly[]
---@return Poly
function coefficient.by_cell(period, values)
  local parts = {}
  for part = 1, 2 do -- atoms are real
    count = count + 1
    local own = list.map(values, function(value)
      return (select(part, poly.parts(value)))
    end)
    parts[part] = list.all(own, poly.is_zero) and poly.zero
      or poly.atom({ key = ("cell%04d"):format(count), kind = "cell", name = "cell", period = period, values = own })
  end
  return parts[1] + poly.i * parts[2]
end

--- The atoms of one kind in a weight.
---@param weight Poly
---@param kind string
---@return Atom[]
local function atoms_in(weight, kind)
  local found = {}
  poly.uses(weight, function(atom)
    found[#found + 1] = atom.kind == kind and atom or nil
  end)
  return found
end

--- A weight as one side of a face sees it.
---@param weight Poly
---@param side "+"|"-"
---@return Poly
function coefficient.on_side(weight, side)
  local values = {}
  for _, atom in ipairs(atoms_in(weight, "cell")) do
    values[atom.key] = not atom.side
        and poly.atom({
          key = atom.key .. side,
          kind = "cell",
          name = "cell",
          period = atom.period,
          values = atom.values,
          side = side,
        })
      or nil
  end
  for _, atom in ipairs(atoms_in(weight, "place")) do
    values[atom.key] = not atom.side
        and poly.atom({ key = atom.key .. side, kind = "place", name = atom.name, index = atom.index, side = side })
      or nil
  end
  return next(values) and poly.substitution(values)(weight) or weight
end

--- The cells after which a weight repeats.
---@param weight Poly
---@return integer[]
function coefficient.period(weight)
  local period = operator.UNIT
  for _, atom in ipairs(atoms_in(weight, "cell")) do
    period = operator.common_period(period, atom.period)
  end
  return period
end

--- A weight in one cell, or on one of its faces.
---@param weight Poly
---@param cell integer[]
---@param face Face?
---@param normal Poly[]? of that face
---@param distance (fun(side: "+"|"-", axis: integer): number)? from the face's centroid to an element's; else 0
---@return Poly
function coefficient.settled(weight, cell, face, normal, distance)
  local values = {}
  for _, atom in ipairs(atoms_in(weight, "place")) do
    values[atom.key] = atom.side and not face and fail.here("jump and avg exist only on faces; integrate with dS")
      or atom.side and places.moved(atom.index, distance and distance(atom.side, atom.index) or 0)
  end
  for _, atom in ipairs(atoms_in(weight, "normal")) do
    values[atom.key] = normal and (normal[atom.index] or poly.zero)
      or fail.here("the normal exists only on faces; integrate with dS")
  end
  for _, atom in ipairs(atoms_in(weight, "cell")) do
    if (face ~= nil) ~= (atom.side ~= nil) then
      fail.here(
        face and "a coefficient by cell has two values on a face; write avg(k)"
          or "jump and avg exist only on faces; integrate with dS"
      )
    end
    values[atom.key] =
      atom.values[1 + list.flatten(atom.side == "-" and operator.shifted(cell, face.minus.cell) or cell, atom.period)]
  end
  return next(values) and poly.substitution(values)(weight) or weight
end

return coefficient
