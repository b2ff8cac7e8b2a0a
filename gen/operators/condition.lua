-- The condition on one wall, as a file writes it.
local fail = require("base.fail")
local limits = require("base.limits")
local list = require("base.list")
local poly = require("exact.poly")

local condition = {}

---@class Condition
---@field kind "dirichlet"|"periodic"|"neumann"|"robin"|"ghost"
---@field layers Poly[][] Robin's coefficient, or the weights of each layer of ghosts
---@field place string?
local Condition = { __name = "boundary condition" }

condition.SIDES = { "left", "right", "bottom", "top", "back", "front" }
condition.DEFAULT = { kind = "dirichlet", layers = {} }

--- du/dn + a u = 0
---@param a any
---@return Condition
function condition.robin(a)
  if not poly.is_scalar(a) then
    fail.here("robin takes the a of du/dn + a u = 0, as in robin(10) or robin(complex(0, -k))")
  end
  return setmetatable({ kind = "robin", layers = { { poly.of(a) } }, place = fail.place() }, Condition)
end

--- The ghost is w1 u_0 + w2 u_1 + ..; a list of lists has one such rule for each layer, from the wall outwards.
---@param weights any
---@return Condition
function condition.ghost(weights)
  local layers = list.is_plain(weights) and (list.is_plain(weights[1]) and weights or { weights })
  if
    not layers
    or not list.all(layers, function(layer)
      return list.is_plain(layer) and #layer > 0 and #layer <= limits.ghost and list.all(layer, poly.is_scalar)
    end)
  then
    fail.here("ghost takes 1 to %d weights, as in ghost { -2, 1 / 3 }, or such a list for each layer", limits.ghost)
  end
  layers = list.map(layers, function(layer)
    return list.map(layer, poly.of)
  end)
  return setmetatable({ kind = "ghost", layers = layers, place = fail.place() }, Condition)
end

--- One of those, or a name.
---@param value any
---@param place string
---@return Condition
function condition.read(value, place)
  local word = type(value) == "string" and value:lower():gsub("^natural$", "neumann")
  if list.has({ "dirichlet", "neumann", "periodic" }, word) then
    return { kind = word, layers = {}, place = place }
  end
  return getmetatable(value) == Condition and value
    or fail.here(
      '%s is no boundary condition; write "dirichlet", "neumann", "periodic", robin(a) or ghost { w1, w2 }',
      word and "'" .. value .. "'" or "this " .. (getmetatable(value) or { __name = type(value) }).__name
    )
end

return condition
