-- The unknowns of one cell.
local fail = require("fail")
local limits = require("limits")
local list = require("list")

local space = {}

---@class Unknown
---@field name string
---@field field string unknowns of one field are values of the same function
---@field position number[] in cell widths from the cell's lowest corner

---@class Space
---@field dim integer
---@field unknowns Unknown[]

local PLACES = {
  node = { 0, 0, 0 },
  vertex = { 0, 0, 0 },
  centre = { 0.5, 0.5, 0.5 },
  center = { 0.5, 0.5, 0.5 },
  cell = { 0.5, 0.5, 0.5 },
  ["face-x"] = { 0, 0.5, 0.5 },
  ["face-y"] = { 0.5, 0, 0.5 },
  ["face-z"] = { 0.5, 0.5, 0 },
  ["edge-x"] = { 0.5, 0, 0 },
  ["edge-y"] = { 0, 0.5, 0 },
  ["edge-z"] = { 0, 0, 0.5 },
}

--- A named place, or coordinates in [0, 1).
---@param dim integer
---@param at any
---@return number[]
function space.position(dim, at)
  if type(at) == "string" then
    local word = at:lower()
    if not PLACES[word] or (("xyz"):find(word:match("%-(.)$") or "x") > dim) then
      fail.here("unknown position '%s' in %dD%s", at, dim, PLACES[word] and "" or fail.hint(at, list.keys(PLACES)))
    end
    at = { table.unpack(PLACES[word], 1, dim) }
  end
  return list.axes(function(axis)
    local x = type(at) == "table" and #at == dim and (at[axis] or 0)
    if type(x) ~= "number" or not (x >= 0 and x < 1) then
      fail.here('a position is a name such as "node" or "centre", or %d coordinates from 0 up to but not 1', dim)
    end
    return x
  end)
end

--- The index of the unknown with a name.
---@param s Space
---@param name any
---@return integer
function space.index(s, name)
  local _, index = list.find(s.unknowns, function(unknown)
    return unknown.name == name
  end)
  return index or fail.here("there is no unknown '%s'%s", name, fail.hint(name, space.names(s)))
end

---@param s Space
---@return string[]
function space.names(s)
  return list.map(s.unknowns, function(unknown)
    return unknown.name
  end)
end

--- Reads `unknowns = { "u", { "p", at = "centre" } }`.
---@param dim integer
---@param declared any nil for one unknown
---@param centering any the position of unknowns that name none
---@return Space
function space.read(dim, declared, centering)
  declared = declared or { "u" }
  if type(declared) ~= "table" or #declared == 0 or #list.keys(declared) ~= #declared then
    fail.here('unknowns is a list such as { "u", { "p", at = "centre" } }')
  elseif #declared > limits.block then
    fail.here("a cell has %d unknowns; the limit on a harmonic block is %d rows", #declared, limits.block)
  end
  local seen = {}
  return {
    dim = dim,
    unknowns = list.map(declared, function(item, index)
      item = type(item) == "table" and item or { item }
      if type(item[1]) ~= "string" or seen[item[1]] or type(item.field or "") ~= "string" then
        fail.here("unknown %d needs a name of its own", index)
      end
      for _, key in ipairs(list.keys(item)) do
        if key ~= 1 and key ~= "at" and key ~= "field" then
          fail.here("unknown key '%s' for the unknown '%s'%s", key, item[1], fail.hint(key, { "at", "field" }))
        end
      end
      seen[item[1]] = true
      return {
        name = item[1],
        field = item.field or item[1],
        position = space.position(dim, item.at or centering or "node"),
      }
    end),
  }
end

---@param a number[]
---@param b number[]
---@return boolean
function space.same_position(a, b)
  return math.abs(a[1] - b[1]) + math.abs(a[2] - b[2]) + math.abs(a[3] - b[3]) < 1e-9
end

--- Whether two unknowns of a cell lie at one place.
---@param s Space
---@return boolean
function space.shares_places(s)
  local seen = {}
  return not list.all(s.unknowns, function(unknown)
    local key = ("%.9f %.9f %.9f"):format(table.unpack(unknown.position))
    seen[key] = (seen[key] or 0) + 1
    return seen[key] == 1
  end)
end

--- The indices of each field's unknowns, by the field's name and in the order of the fields.
---@param s Space
---@return { name: string, indices: integer[] }[]|table<string, { name: string, indices: integer[] }>
function space.fields(s)
  local fields = {}
  for index, unknown in ipairs(s.unknowns) do
    if not fields[unknown.field] then
      fields[unknown.field] = { name = unknown.field, indices = {} }
      fields[#fields + 1] = fields[unknown.field]
    end
    table.insert(fields[unknown.field].indices, index)
  end
  return fields
end

--- Whether two cells hold unknowns at the same positions.
---@param a Space
---@param b Space
---@return boolean
function space.same(a, b)
  return a == b
    or a.dim == b.dim
      and #a.unknowns == #b.unknowns
      and list.all(a.unknowns, function(unknown, index)
        return space.same_position(unknown.position, b.unknowns[index].position)
      end)
end

return space
