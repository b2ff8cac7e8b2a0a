-- Sums and products of the values that files compute with. Where two types meet, the one that stands later in RANKS
-- decides.
-- A product also keeps its operands. A transfer's stencil is centred on a coarse point, so in
-- `(identity - w * A) * tentative` the factors mean different things, and 3_method/transfer takes them apart again.
local fail = require("base.fail")
local poly = require("exact.poly")

local arithmetic = {}

local RANKS = { stencil = 1, ["block matrix"] = 2, form = 3, operator = 4, ["product with a transfer"] = 5 }
local LAST = 6

---@class Recipe
---@field event "add"|"multiply"|"adjoint"
---@field left any
---@field right any

---@class ValueType A metatable.
---@field add fun(left: any, right: any): any
---@field multiply fun(left: any, right: any): any
---@field adjoint (fun(value: any): any)? only types that have it keep their operands
---@field bind (fun(value: any, rows: Space?, columns: Space?, what: string): Operator)? see operator.of
---@field methods table<string, function> those that files may call

local Deferred -- what holds a transfer that is a function of the grid, and so has no weights yet

---@param value any
---@return Recipe?
function arithmetic.recipe(value)
  return type(value) == "table" and getmetatable(value) and rawget(value, "recipe") or nil
end

---@param value any
---@return integer
local function rank(value)
  local own = getmetatable(value)
  return own and own.multiply and (RANKS[own.__name] or LAST) or 0
end

---@param event string
---@param left any
---@param right any
---@return any
local function apply(event, left, right)
  local own = getmetatable(rank(right) > rank(left) and right or left)
  if not own.adjoint then
    return own[event](left, right)
  end
  own = (type(left) == "function" or type(right) == "function") and Deferred or own
  local result = own[event](left, right)
  local is_product = event ~= "add" and not (poly.is_scalar(left) or poly.is_scalar(right))
  local is_bound = rank(left) == RANKS.operator and rank(right or left) == RANKS.operator
  if own == Deferred or arithmetic.recipe(left) or arithmetic.recipe(right) or is_product and not is_bound then
    result.recipe = { event = event, left = left, right = right }
  end
  return result
end

---@param transfer function
---@return table
local function negated_transfer(transfer)
  return setmetatable({ recipe = { event = "multiply", left = -1, right = transfer } }, Deferred)
end

--- A new type, whose module then gives it the fields of a ValueType.
---@param name string
---@param indivisible string? what to say of a division by one
---@return ValueType
function arithmetic.type(name, indivisible)
  return {
    __name = name,
    methods = {
      adjoint = function(value)
        return apply("adjoint", value)
      end,
    },
    __add = function(left, right)
      return apply("add", left, right)
    end,
    __mul = function(left, right)
      return apply("multiply", left, right)
    end,
    __sub = function(left, right)
      return left + (type(right) == "function" and negated_transfer(right) or -right)
    end,
    __unm = function(value)
      return value * -1
    end,
    __div = function(left, right)
      if not poly.is_scalar(right) then
        fail.here(indivisible or "cannot divide by a stencil or an operator; a smoother's step takes inverse(M)")
      end
      return left * poly.invert(poly.of(right))
    end,
  }
end

---@return table
local function deferred()
  return setmetatable({}, Deferred)
end

Deferred = arithmetic.type("product with a transfer")
Deferred.add, Deferred.multiply, Deferred.adjoint = deferred, deferred, deferred

return arithmetic
