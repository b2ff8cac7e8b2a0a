-- Checks the table that a file returns: Source -> Problem, with its operators tied to unknowns and its scale found.
local bind = require("model.bind")
local blocks = require("model.blocks")
local fail = require("fail")
local list = require("list")
local moments = require("model.moments")
local notes = require("notes")
local operator = require("model.operator")
local sample = require("exact.sample")
local scaling = require("model.scaling")
local slips = require("model.slips")
local source = require("load.source")
local space = require("model.space")
local stencil = require("model.stencil")

local problem = {}

---@class Discretization
---@field cells Space
---@field mass Operator?
---@field stiffness Operator
---@field scale Poly the factor that the rows carry
---@field other_power integer? of h, that the rows might be meant to carry
---@field pieces Piece[] of the stiffness
---@field fields table as the file wrote them
---@field place fun(...: string): string
---@field coarse Discretization?

---@class Problem
---@field source Source
---@field dim integer
---@field finest Discretization
---@field method table<string, { value: string, place: string }> defaults under the options' names
---@field notes string[]

local GRID_KEYS = {
  "unknowns",
  "centering",
  "mass",
  "stiffness",
  "scale",
  "restriction",
  "prolongation",
  "coarsen",
  "coarse",
  "smoothers",
  "patches",
}
local FILE_KEYS = list.extend({ "dim", "method", "expect" }, GRID_KEYS)

---@param fields table
---@param keys string[]
---@param place fun(...: string): string
local function check_keys(fields, keys, place)
  for _, key in ipairs(list.keys(fields)) do
    if type(key) ~= "string" then
      fail.at(place(), "the table has a value without a name; a decimal comma or a missing 'key =' does that")
    elseif not list.find(keys, function(known)
      return known == key
    end) then
      local hint = key:find("^h[xyz]?$") and ("; %s is symbolic, and --%s sets it"):format(key, key)
      fail.at(place(key), "unknown key '%s'%s", key, hint or fail.hint(key, keys))
    end
  end
end

--- Whether a mass is made of plain multiples of `identity`, and so takes the stiffness's scaling.
---@param value any
---@return boolean
local function is_relative(value)
  if blocks.is(value) then
    return list.all(value.rows, function(row)
      return list.all(row, function(block)
        return not block or is_relative(block)
      end)
    end)
  end
  return stencil.is(value)
    and not value.dim
    and not operator.uses(value, function(atom)
      return atom.kind == "width"
    end)
end

---@param fields any
---@param place fun(...: string): string
---@param owner Problem
---@param finer Discretization?
---@param depth integer
---@return Discretization
local function discretization(fields, place, owner, finer, depth)
  local inherits = finer and not (fields.unknowns or fields.centering)
  local grid = { fields = fields, place = place }
  grid.cells = inherits and finer.cells
    or fail.within(
      place(fields.unknowns and "unknowns" or "centering"),
      space.read,
      owner.dim,
      fields.unknowns,
      fields.centering
    )
  if fields.stiffness == nil then
    fail.at(place(), "the key 'stiffness' is missing")
  end
  grid.stiffness = fail.within(place("stiffness"), bind.square, fields.stiffness, grid.cells, "the stiffness")
  if #grid.stiffness.entries == 0 then
    fail.at(place("stiffness"), "the stiffness is zero")
  end
  grid.mass = fields.mass ~= nil and fail.within(place("mass"), bind.square, fields.mass, grid.cells, "the mass") or nil
  local relative = is_relative(fields.mass)
  if finer and finer.mass and not grid.mass then
    grid.mass = inherits and finer.mass / finer.scale or fail.at(place(), "the coarse grid needs a 'mass' too")
    relative = true
  elseif finer and grid.mass and not finer.mass then
    fail.at(place("mass"), "the coarse grid has a mass, but the fine grid has none")
  end
  local sampler = sample.at(owner.source.parameters, true)
  grid.pieces = moments.pieces(grid.stiffness, sampler)
  if fields.scale then
    grid.scale = fail.within(place("scale"), scaling.read, fields.scale)
  else
    fail.within(place(grid.mass and "mass" or "stiffness"), function()
      local mass = grid.mass and not relative and moments.pieces(grid.mass, sampler) or nil
      grid.scale, grid.other_power = scaling.find(mass, grid.pieces, notes.mention("fractions that they round"))
    end)
  end
  grid.mass = relative and grid.mass * grid.scale or grid.mass
  slips.check(grid)
  if relative then
    slips.check_reading(grid)
  end
  if fields.coarse ~= nil then
    ---@param ... string
    ---@return string
    local function inner(...)
      return place("coarse", ...)
    end
    if type(fields.coarse) ~= "table" or getmetatable(fields.coarse) or depth > 16 then
      fail.at(
        inner(),
        "coarse is a table such as { stiffness = ... }, at most 16 deep; "
          .. 'for Galerkin coarsening write method = { coarse = "galerkin" }'
      )
    end
    check_keys(fields.coarse, GRID_KEYS, inner)
    grid.coarse = discretization(fields.coarse, inner, owner, grid, depth + 1)
  end
  return grid
end

--- A value of `method` or `expect` as it would be typed on the command line.
---@param value any
---@param place string
---@param key any
---@return string
function problem.option_text(value, place, key)
  if type(value) == "table" and not getmetatable(value) and #value > 0 and type(value[1]) ~= "table" then
    return table.concat(
      list.map(value, function(item)
        return problem.option_text(type(item) ~= "table" and item, place, key)
      end),
      tostring(key):lower() == "coarsen" and "x" or ","
    )
  elseif type(value) ~= "string" and type(value) ~= "number" then
    fail.at(place, "'%s' needs a plain number or a text", key)
  end
  return type(value) == "number" and ("%.17g"):format(value) or (value:gsub("%c", " "))
end

--- A key of `method` or `expect` as the option's name.
---@param key any
---@return string
function problem.option_name(key)
  return (tostring(key):lower():gsub("[_%c]", "-"))
end

---@param loaded Source
---@return Problem
function problem.read(loaded)
  ---@param ... string
  ---@return string
  local function place(...)
    return source.place(loaded.file, ...)
  end
  local fields, result = loaded.value, { source = loaded, notes = loaded.notes, method = {} }
  if type(fields) ~= "table" or getmetatable(fields) then
    fail.at(
      place(),
      "the file must return a table such as { dim = 2, stiffness = ... }; "
        .. "a transfer or a single stencil is for import"
    )
  end
  check_keys(fields, FILE_KEYS, place)
  result.dim = math.type(fields.dim) and math.tointeger(fields.dim)
  if not result.dim or result.dim < 1 or result.dim > 3 then
    fail.at(place("dim"), fields.dim == nil and "the key 'dim' is missing" or "dim must be 1, 2 or 3")
  end
  if type(fields.method or {}) ~= "table" then
    fail.at(place("method"), 'method is a table such as { smoother = "gs", pre = 1 }')
  end
  for _, key in ipairs(list.keys(fields.method or {})) do
    local at = place("method", key)
    result.method[problem.option_name(key)] = { value = problem.option_text(fields.method[key], at, key), place = at }
  end
  result.finest = discretization(fields, place, result, nil, 1)
  return result
end

return problem
