-- Finds a smoother by name: among the file's own, its patches, and the files in gen/smoothers/.
local fail = require("base.fail")
local host = require("host")
local list = require("base.list")
local notes = require("base.notes")
local patches = require("elements.patches")
local places = require("exact.places")
local poly = require("exact.poly")
local smoother = require("3_method.smoother")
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
  chebyshev4opt = "chebyshev4-opt",
  chebyshev1 = "chebyshev",
  ["x-line"] = "line-x",
  ["y-line"] = "line-y",
  ["z-line"] = "line-z",
}

--- Adds the smoothers on a patch. A name with a suffix leaves another smoother of that name alone.
---@param definitions table<string, Definition>
---@param name string
---@param about string?
local function add_patch(definitions, name, about)
  for _, kind in pairs(require("smoothers.patch")) do
    local known = definitions[name .. kind.suffix]
    if kind.suffix == "" or not known or known.patch then
      definitions[name .. kind.suffix] = {
        steps = kind.steps,
        patch = name,
        about = kind.suffix == "" and about or nil,
        argument = kind.has_period and "PERIOD" or nil,
      }
    end
  end
end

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
  for name, kind in pairs(patches.OF_MESH) do
    add_patch(definitions, name, kind.about)
  end
  return definitions
end

--- A table of the file under lower-case names.
---@param grid Discretization
---@param key string
---@return table<string, any>
local function named(grid, key)
  local given, result = grid.fields[key] or {}, {}
  if not list.is_plain(given) then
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

--- A polynomial in another smoother. Its weights scale that one's single step; the runtime scales several as a whole.
---@param name string
---@param definition Definition
---@param inner Smoother
---@return Smoother
local function polynomial(name, definition, inner)
  if inner.schedule then
    fail.at(nil, "'%s' is a polynomial in a polynomial; raise the degree with --pre and --post", name)
  elseif #inner.steps == 1 then
    inner.steps[1].weight = inner.steps[1].weight * symbols.omega
  end
  inner.name, inner.schedule = name, definition.schedule
  return inner
end

--- Builds NAME[-backward|-symmetric][:ARGUMENT] for the system K.
---@param wanted { value: string, place: string? }
---@param K Operator
---@param grids Discretization[] this grid and the finer ones; the first to define a name wins
---@param forms table? the file's mass and stiffness, if K is made of those
---@param omega Poly? the weight of a sweep, unless it is the running one
---@return Smoother
function catalogue.smoother(wanted, K, grids, forms, omega)
  local definitions, listed, lines = catalogue.bundled(), {}, {}
  for _, grid in ipairs(list.reversed(grids)) do
    for name, nodes in pairs(named(grid, "patches")) do
      listed[name], lines[name] = nodes, grid.place("patches", name)
      add_patch(definitions, name)
    end
    for name, formula in pairs(named(grid, "smoothers")) do
      lines[name] = grid.place("smoothers", name)
      definitions[name] = {
        of_file = true,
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
  if argument ~= "" and definition and not definition.argument then -- as schwarz:4x4 beside a file's own schwarz
    local bundled = catalogue.bundled()[base]
    definition = bundled and bundled.argument and bundled or definition
  end
  if not definition then
    local names = list.extend(list.keys(definitions), { "gs-backward", "gs-symmetric" })
    fail.at(wanted.place, "unknown smoother '%s'%s", wanted.value, fail.method_hint(base, names))
  elseif argument ~= "" and not definition.argument then
    fail.at(wanted.place, "the smoother '%s' takes no argument after a colon", base)
  elseif definition.schedule and directions then
    fail.at(wanted.place, "the smoother '%s' is a polynomial and has no direction", base)
  elseif definition.schedule and argument ~= "" then
    return polynomial(
      name,
      definition,
      catalogue.smoother({ value = argument, place = wanted.place }, K, grids, forms, poly.one)
    )
  end
  local grid = {
    dim = K.rows.dim,
    omega = omega or symbols.omega,
    a = symbols.a,
    b = symbols.b,
    patch = definition.patch,
    patches = listed,
    forms = forms,
    sampler = grids[1].sampler,
    argument = argument ~= "" and argument or nil,
  }
  local built = fail.within(
    (definition.patch or definition.of_file) and lines[definition.patch or base] or grids[1].place("stiffness"),
    definition.of_file and smoother.build or function(...) -- a grid fills in the parts of K that these are made of
      return places.frozen(smoother.build, ...)
    end,
    name,
    definition,
    K,
    grid,
    directions or { false }
  )
  if not definition.of_file and not listed[definition.patch] then
    built.bundled = definition.schedule and "jacobi"
      or base .. (directions and "-" .. suffix or "") .. (grid.argument and ":" .. argument or "")
  end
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
