-- Warnings about a stiffness that is valid, but probably not what was meant.
local list = require("list")
local monomial = require("exact.monomial")
local number = require("exact.number")
local operator = require("model.operator")
local poly = require("exact.poly")
local scaling = require("model.scaling")

local slips = {}

local ROUNDED = 2e-3 -- a sum this far below its terms is what rounding to a few decimals leaves of zero

--- Whether a scalar stiffness has a negative centre, and the second moments of +Laplace.
---@param stiffness Operator
---@return boolean
local function is_reversed(stiffness)
  local seen = false
  for axis = 1, stiffness.rows.dim do
    local powers = { 0, 0, 0 }
    powers[axis] = 2
    for _, moment in ipairs(scaling.moments(stiffness, powers)) do
      if select(2, monomial.split(moment.monomial, "width")) == monomial.one then
        if moment.sum < 0 or moment.field ~= stiffness.rows.unknowns[1].field then
          return false
        end
        seen = true
      end
    end
  end
  local centre = poly.terms(operator.weight(stiffness, operator.ORIGIN, 1, 1, operator.ORIGIN))
  return seen and list.find(centre, function(term)
    return number.float(term.factor) < 0
  end) ~= nil
end

---@param stiffness Operator
---@param place string
---@param note fun(place: string?, format: string, ...)
function slips.check(stiffness, place, note)
  if is_reversed(stiffness) then
    note(
      place,
      "the stiffness looks like +Laplace, so its sign may be reversed: the equation is B u' + A u = f, "
        .. "and diffusion has a positive centre"
    )
  end
  for _, moment in ipairs(scaling.moments(stiffness, operator.ORIGIN)) do
    if math.abs(moment.sum) < ROUNDED * moment.size then
      note(
        place,
        "the stiffness's weights sum to %.2g, nearly but not exactly 0, and that counts as a reaction term; "
          .. "if they are rounded, write fractions such as 1/3",
        moment.sum
      )
    end
  end
end

return slips
