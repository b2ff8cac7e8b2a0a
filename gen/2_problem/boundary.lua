-- The key `boundary` -> a condition for each field and side.
local condition = require("operators.condition")
local fail = require("base.fail")
local list = require("base.list")
local places = require("exact.places")
local space = require("operators.space")

local boundary = {}

---@class BoundaryRule
---@field field string? nil for all
---@field sides integer[]
---@field condition Condition

---@class FieldWalls
---@field name string
---@field group string?
---@field sides Condition[] left, right, bottom, top, back, front

local SIDES = condition.SIDES

--- The sides that a key stands for; nil if it may be a field.
---@param key any
---@param cells Space
---@return integer[]?
local function sides_named(key, cells)
  local sides, word = {}, type(key) == "string" and key:lower()
  local is_field = list.find(cells.unknowns, function(unknown)
    return space.answers(unknown, key)
  end)
  for side = 1, 2 * cells.dim do
    local is_axis = not is_field and word == places.NAMES[(side + 1) // 2]
    sides[#sides + 1] = (word == "all" or word == SIDES[side] or is_axis) and side or nil
  end
  return sides[1] and sides
end

--- Refuses a key that is neither a side nor a field.
---@param key any
---@param cells Space
---@param scope BoundaryRule what the outer keys have chosen
---@param place string
local function check_field(key, cells, scope, place)
  local fields = {}
  for _, unknown in ipairs(cells.unknowns) do
    if not scope.field and key ~= nil and (key == unknown.field or key == unknown.group) then
      return
    end
    fields[unknown.group or unknown.field] = true
  end
  local sides = list.extend({ "all" }, { table.unpack(SIDES, 1, 2 * cells.dim) })
  fail.at(
    place,
    "boundary names '%s', which is %s",
    key,
    scope.sides and ("no field; the fields are %s"):format(table.concat(list.keys(fields), ", "))
      or scope.field and ("no side in %dD; the sides are %s"):format(cells.dim, table.concat(sides, ", "))
      or ("neither a side (%s) nor a field (%s)%s"):format(
        table.concat(sides, ", "),
        table.concat(list.keys(fields), ", "),
        fail.hint(key, list.extend(list.keys(fields), sides)):match("^; did you mean.*") or ""
      )
  )
end

--- Adds the rules of a condition, or of a table of them by side or by field.
---@param rules BoundaryRule[]
---@param value any
---@param scope BoundaryRule
---@param cells Space
---@param place fun(...: string): string
local function gather(rules, value, scope, cells, place)
  if not list.is_plain(value) or scope.field and scope.sides then
    rules[#rules + 1] = {
      field = scope.field,
      sides = scope.sides or sides_named("all", cells),
      condition = fail.within(place(), condition.read, value, place()),
    }
    return
  end
  for _, key in ipairs(list.keys(value)) do
    ---@param ... string
    ---@return string
    local function inner(...)
      return place(key, ...)
    end
    local sides = not scope.sides and sides_named(key, cells)
    if math.type(key) then
      fail.at(place(), 'each condition needs its side, as in { bottom = "neumann", top = robin(10) }')
    elseif not sides then
      check_field(key, cells, scope, inner())
    end
    gather(rules, value[key], { field = not sides and key or scope.field, sides = sides or scope.sides }, cells, inner)
  end
end

--- The rule that names a field and a side most closely.
---@param rules BoundaryRule[]
---@param unknown Unknown
---@param side integer
---@return Condition?
local function closest(rules, unknown, side)
  local best, highest = nil, -math.huge
  for _, rule in ipairs(rules) do
    local rank = (rule.field == unknown.field and 20 or rule.field and 10 or 0) - #rule.sides
    if list.has(rule.sides, side) and (not rule.field or space.answers(unknown, rule.field)) and rank > highest then
      best, highest = rule.condition, rank
    end
  end
  return best
end

--- The conditions of each field. A periodic side takes the opposite one with it.
---@param rules BoundaryRule[]
---@param cells Space
---@param finest Space whose fields the rules name; a field of another name takes after the one of its rank
---@return FieldWalls[]
function boundary.by_field(rules, cells, finest)
  local named = space.fields(finest)
  return list.map(space.fields(cells), function(field, rank)
    local model = finest.unknowns[(named[field.name] or named[math.min(rank, #named)]).indices[1]]
    return {
      name = field.name,
      group = cells.unknowns[field.indices[1]].group,
      sides = list.map(SIDES, function(_, side)
        local opposite = closest(rules, model, (side - 1 ~ 1) + 1)
        return closest(rules, model, side) or opposite and opposite.kind == "periodic" and opposite or condition.DEFAULT
      end),
    }
  end)
end

---@param value any
---@param cells Space
---@param place fun(...: string): string
---@return BoundaryRule[]
function boundary.read(value, cells, place)
  local rules = {}
  gather(rules, value or {}, {}, cells, function(...)
    return place("boundary", ...)
  end)
  local fields = boundary.by_field(rules, cells, cells)
  for _, field in ipairs(fields) do
    for side, own in ipairs(field.sides) do
      local model = fields[1].sides[(side - 1 & ~1) + 1]
      if (own.kind == "periodic") ~= (model.kind == "periodic") then
        fail.at(
          (own.kind == "periodic" and own or model).place,
          "the %s axis must be periodic on both sides and for all fields, or not at all",
          places.NAMES[(side + 1) // 2]
        )
      end
    end
  end
  return rules
end

return boundary
