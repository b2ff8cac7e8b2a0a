-- Finds a smoother by name: among the file's own, its patches, and the files in gen/smoothers/.
local fail = require("fail")
local host = require("host")
local list = require("list")
local notes = require("notes")
local smoother = require("model.smoother")
local symbols = require("exact.symbols")

local catalogue = {}

local DIRECTIONS = { backward = { true }, symmetric = { false, true } }

-- The field's other names for bundled smoothers.
local ALIASES = {
  sor = "gs",
  ["gauss-seidel"] = "gs",
  lex = "gs",
  gslex = "gs",
  ["gs-lex"] = "gs",
  ["gs-forward"] = "gs",
  sgs = "gs-symmetric",
  ssor = "gs-symmetric",
  rb = "red-black",
  rbgs = "red-black",
  gsrb = "red-black",
  ["gs-rb"] = "red-black",
  redblack = "red-black",
  multicolour = "multicolor",
  ["weighted-jacobi"] = "jacobi",
  ["damped-jacobi"] = "jacobi",
  ilu0 = "ilu",
  cheby = "chebyshev",
  chebyshev1 = "chebyshev",
  ["x-line"] = "line-x",
  ["y-line"] = "line-y",
  ["z-line"] = "line-z",
}

--- Every bundled smoother by name.
---@return table<string, Definition>
function catalogue.bundled()
  local definitions = {}
  for _, path in ipairs(host.resources()) do
    local module = path:match("^gen/smoothers/([%w_]+)%.lua$")
    for name, definition in pairs(module and require("smoothers." .. module) or {}) do
      definitions[name] = definition
    end
  end
  return definitions
end

--- A table of the file under lower-case names.
---@param grid Discretization
---@param key string
---@return table<string, any>
local function named(grid, key)
  local given, result = grid.fields[key] or {}, {}
  if type(given) ~= "table" or getmetatable(given) then
    fail.at(grid.place(key), "%s is a table of named entries", key)
  end
  for _, name in ipairs(list.keys(given)) do
    if type(name) ~= "string" or not name:match("^[%w_-]+$") then
      fail.at(grid.place(key), "each entry of %s needs a name of letters, digits and hyphens", key)
    end
    result[name:lower()] = given[name]
  end
  return result
end

--- Builds NAME[-backward|-symmetric][:ARGUMENT] for the system K.
---@param wanted { value: string, place: string? }
---@param K Operator
---@param grids Discretization[] this grid and the finer ones; the first to define a name wins
---@return Smoother
function catalogue.smoother(wanted, K, grids)
  local definitions, patches, places = catalogue.bundled(), {}, {}
  for _, grid in ipairs(list.reversed(grids)) do
    for name, nodes in pairs(named(grid, "patches")) do
      patches[name], places[name] = nodes, grid.place("patches", name)
      definitions[name] = { steps = definitions.patch.steps, patch = name }
    end
    for name, formula in pairs(named(grid, "smoothers")) do
      places[name] = grid.place("smoothers", name)
      definitions[name] = {
        steps = type(formula) == "function" and formula or function()
          return formula
        end,
      }
    end
  end
  local name = wanted.value:lower()
  local base, argument = name:match("^([^:]*):?(.*)$")
  base = definitions[base] and base or ALIASES[base] or base:gsub("_", "-")
  local stem, suffix = base:match("^(.*)%-(%a+)$")
  local directions = not definitions[base] and DIRECTIONS[suffix]
  base = directions and (definitions[stem] and stem or ALIASES[stem] or stem) or base
  local definition = definitions[base]
  if not definition then
    local names = list.extend(list.keys(definitions), { "gs-backward", "gs-symmetric" })
    fail.at(wanted.place, "unknown smoother '%s'%s", wanted.value, fail.method_hint(base, names))
  elseif argument ~= "" and not definition.argument then
    fail.at(wanted.place, "the smoother '%s' takes no argument after a colon", base)
  elseif definition.schedule and directions then
    fail.at(wanted.place, "the smoother '%s' is a polynomial and has no direction", base)
  end
  local grid = {
    dim = K.rows.dim,
    omega = symbols.omega,
    a = symbols.a,
    b = symbols.b,
    patches = patches,
    argument = definition.patch or argument ~= "" and argument or nil,
  }
  local built = fail.within(
    places[base] or grids[1].place("stiffness"),
    smoother.build,
    name,
    definition,
    K,
    grid,
    directions or { false }
  )
  if directions and built.is_additive then
    notes.say(
      wanted.place,
      "'%s' is one step that has no direction, as an additive smoother is, so '%s' is just %s of it",
      base,
      name,
      #directions == 1 and "a sweep" or "two sweeps"
    )
  end
  return built
end

return catalogue
