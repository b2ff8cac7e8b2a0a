-- How a product was made. A transfer's stencil is centred on a coarse point, so in `(identity - w * A) * tentative` the
-- factors mean different things, and model/transfer must take the product apart again.
local blocks = require("stencils.blocks")
local operator = require("operators.operator")
local poly = require("exact.poly")
local stencil = require("stencils.stencil")
require("operators.algebra")

local recipe = {}

---@class Recipe
---@field event "__add"|"__mul"|"adjoint"
---@field left any
---@field right any

-- What holds a transfer that is a function of the grid, and so has no weights yet.
local Deferred = { __name = "product with a transfer", absorbs_stencils = true, methods = {} }

---@param value any
---@return Recipe?
function recipe.of(value)
  return type(value) == "table" and getmetatable(value) and rawget(value, "recipe") or nil
end

---@param value any
---@return boolean
local function is_deferred(value)
  return type(value) == "function" or getmetatable(value) == Deferred
end

--- Makes an operation record its operands, where they are a product's or have a record themselves.
---@param event string
---@param operation fun(left: any, right: any): any
---@return fun(left: any, right: any): any
local function recorded(event, operation)
  return function(left, right)
    local deferred = is_deferred(left) or is_deferred(right)
    local result = deferred and setmetatable({}, Deferred) or operation(left, right)
    local is_product = event ~= "__add" and not (poly.is_scalar(left) or poly.is_scalar(right))
    if
      deferred
      or recipe.of(left)
      or recipe.of(right)
      or is_product and not (operator.is(left) and operator.is(right or left))
    then
      result.recipe = { event = event, left = left, right = right }
    end
    return result
  end
end

for _, metatable in ipairs({ stencil.metatable, blocks.metatable, operator.metatable, Deferred }) do
  metatable.__add, metatable.__mul = recorded("__add", metatable.__add), recorded("__mul", metatable.__mul)
  metatable.methods.adjoint = recorded("adjoint", metatable.methods.adjoint)
end
Deferred.__sub, Deferred.__unm, Deferred.__div =
  stencil.metatable.__sub, stencil.metatable.__unm, stencil.metatable.__div

return recipe
