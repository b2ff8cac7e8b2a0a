-- The unknowns of one cell.
local fail = require("base.fail")
local limits = require("base.limits")
local list = require("base.list")
local stray_keys = require("base.stray_keys")

local space = {}

---@class Unknown
---@field name string
---@field field string unknowns of one field are values of the same function
---@field group string? the vector that its field is a component of
---@field axis integer? which component
---@field anchor number[]? a place just beside its position that tells it from others there
---@field home number[]? the centre of the patch that it is a copy in
---@field support Side[]? the elements on which its function lives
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

--- A named place, or coordinates in [0, 1].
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
    if type(x) ~= "number" or not (x >= 0 and x <= 1) then
      fail.here('a position is a name such as "node" or "centre", or %d coordinates from 0 to 1', dim)
    end
    return x
  end)
end

--- Whether a name is that of an unknown, of its field or of its vector.
---@param unknown Unknown
---@param name any
---@return boolean
function space.answers(unknown, name)
  return name == unknown.name or name == unknown.field or name ~= nil and name == unknown.group
end

--- The indices of the unknowns that answer to a name.
---@param s Space
---@param name any
---@return integer[]
function space.indices(s, name)
  local indices, names = {}, {}
  for index, unknown in ipairs(s.unknowns) do
    if unknown.name == name and (unknown.group or name) == name then
      return { index }
    end
    indices[#indices + 1], names[#s.unknowns > 8 and unknown.field or unknown.name] =
      space.answers(unknown, name) and index or nil, true
  end
  return indices[1] and indices or fail.here("there is no unknown '%s'%s", name, fail.hint(name, list.keys(names)))
end

--- Some of a cell's unknowns, as a cell of their own.
---@param s Space
---@param indices integer[]
---@return Space
function space.part(s, indices)
  return { dim = s.dim, unknowns = list.map(indices, function(index)
    return s.unknowns[index]
  end) }
end

--- The unknowns of several cells as one, with the indices that each one's have there in `parts`.
---@param all Space[]
---@return Space
function space.joined(all)
  local joined = { dim = all[1].dim, unknowns = {}, parts = {} }
  for index, s in ipairs(all) do
    joined.parts[index] = list.map(s.unknowns, function(unknown)
      local own = { field = unknown.field .. "#" .. index, group = unknown.group and unknown.group .. "#" .. index }
      joined.unknowns[#joined.unknowns + 1] = setmetatable(own, { __index = unknown })
      return #joined.unknowns
    end)
  end
  return joined
end

---@param count integer
function space.check_size(count)
  if count > limits.block then
    fail.here("a cell has %d unknowns; the limit on a harmonic block is %d rows", count, limits.block)
  end
end

--- A field with an unknown at the place 1 is discontinuous, so its unknowns on a face belong to their own cell.
---@param s Space
---@return Space
local function with_anchors(s)
  local broken = {}
  for _, unknown in ipairs(s.unknowns) do
    broken[unknown.field] = broken[unknown.field] or math.max(table.unpack(unknown.position)) == 1
  end
  for _, unknown in ipairs(s.unknowns) do
    unknown.anchor = broken[unknown.field]
        and list.map(unknown.position, function(x, axis)
          return axis <= s.dim and 0.5 + 0.999 * (x - 0.5) or 0
        end)
      or nil
  end
  return s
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
  end
  space.check_size(#declared)
  local seen = {}
  return with_anchors({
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
      stray_keys.declare(item, { "at", "field" })
      stray_keys.warn(item.at, ("the position of '%s'"):format(item[1]))
      seen[item[1]] = true
      return {
        name = item[1],
        field = item.field or item[1],
        position = space.position(dim, item.at or centering or "node"),
      }
    end),
  })
end

---@param a number[]
---@param b number[]
---@return boolean
function space.same_position(a, b)
  return math.abs(a[1] - b[1]) + math.abs(a[2] - b[2]) + math.abs(a[3] - b[3]) < 1e-9
end

--- Whether fixing the unknowns on a boundary would be no natural condition, as for any element but a continuous
--- Lagrange one.
---@param s Space|FormSpace
---@return boolean
function space.prefers_periodic(s)
  if s.fields then
    return #s.fields > 1 or s.fields[1].family_name ~= "lagrange" and not s.fields[1].family.nonconforming
  end
  return list.find(s.unknowns, function(unknown)
    return math.max(table.unpack(unknown.position)) == 1
  end) ~= nil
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

--- The unknowns that each of `count` blocks stands for: one each, or else a field each; nil if neither fits.
---@param count integer
---@param cells Space
---@return integer[][]?
function space.groups(count, cells)
  local fields = space.fields(cells)
  return count == #cells.unknowns and list.map(cells.unknowns, function(_, index)
    return { index }
  end) or count == #fields and list.fields(fields, "indices") or nil
end

return space
