-- Checks the table that a file returns: Source -> Problem, with its operators tied to unknowns and its scale found.
local assembly = require("forms.assembly")
local blocks = require("stencils.blocks")
local boundary = require("2_problem.boundary")
local contributions = require("forms.contributions")
local expression = require("forms.expression")
local fail = require("base.fail")
local list = require("base.list")
local moments = require("operators.moments")
local monomial = require("exact.monomial")
local notes = require("base.notes")
local operator = require("operators.operator")
local places = require("exact.places")
local poly = require("exact.poly")
local sample = require("exact.sample")
local scaling = require("2_problem.scaling")
local source = require("1_load.source")
local space = require("operators.space")
local stencil = require("stencils.stencil")
local stray_keys = require("base.stray_keys")
local tableau = require("2_problem.tableau")
local warnings = require("2_problem.warnings")

local problem = {}

---@class Discretization
---@field cells Space
---@field mass Operator?
---@field mass_form { form: any, factor: Poly }? what the mass is made of
---@field stiffness Operator with the explicit part
---@field splitting { form: any, operator: Operator }[]? the implicit and the explicit part
---@field scale Poly the factor that the rows carry
---@field other_power integer? of h, that the rows might be meant to carry
---@field order integer of a weak form; else 0
---@field pieces Piece[] of the stiffness
---@field sampler Sampler
---@field fields table as the file wrote them
---@field place fun(...: string): string
---@field coarse Discretization?

---@class Problem
---@field source Source
---@field dim integer
---@field tableau Tableau?
---@field coarse_tableau Tableau? that of the coarser levels in time
---@field finest Discretization
---@field preconditioner Discretization? that a cycle in space is built on, in place of the finest
---@field boundary BoundaryRule[]
---@field has_wall_integrals boolean
---@field method table<string, { value: string, place: string }> defaults under the options' names
---@field notes string[]

---@param fields table
---@param keys string[]
---@param place fun(...: string): string
local function check_keys(fields, keys, place)
  for _, key in ipairs(list.keys(fields)) do
    if type(key) ~= "string" then
      fail.at(place(), "the table has a value without a name; a decimal comma or a missing 'key =' does that")
    elseif not list.has(keys, key) then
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

--- The unknowns of a grid: those of its weak forms, those that it declares, or else the finer grid's.
---@param fields table
---@param place fun(...: string): string
---@param owner Problem
---@param finer Discretization?
---@return Space
local function cells_of(fields, place, owner, finer)
  local declares = fields.unknowns or fields.centering
  local key = fields.unknowns and "unknowns" or "centering"
  if not expression.is(fields.stiffness) then
    return finer and not declares and finer.cells
      or fail.within(place(key), space.read, owner.dim, fields.unknowns, fields.centering)
  elseif declares then
    fail.at(place(key), "a weak form has its own unknowns, so leave '%s' out", key)
  end
  local forms =
    { ["the stiffness"] = fields.stiffness, ["the mass"] = expression.is(fields.mass) and fields.mass or nil }
  local cells = fail.within(place("stiffness"), assembly.space, forms)
  if cells.dim ~= owner.dim then
    fail.at(place(finer and "stiffness" or "dim"), "the form is in %dD, but the problem in %dD", cells.dim, owner.dim)
  end
  return cells
end

--- Finds the factor that a grid's rows carry. Those of a weak form are integrals over a cell.
---@param grid Discretization
---@param relative boolean the mass takes its scale from the stiffness
---@param finer Discretization?
local function find_scale(grid, relative, finer)
  local is_form = expression.is(grid.fields.stiffness)
  grid.order = is_form and assembly.order(grid.fields.stiffness) or 0
  grid.pieces = is_form and {} or moments.pieces(grid.stiffness, grid.sampler)
  if grid.fields.scale then
    grid.scale = fail.within(grid.place("scale"), scaling.read, grid.fields.scale)
  elseif is_form then
    grid.scale = poly.term(1, (monomial.split(next(grid.cells.mesh.volume.terms), "width")))
  else
    fail.within(grid.place(grid.mass and "mass" or "stiffness"), function()
      local mass = grid.mass and not relative and moments.pieces(grid.mass, grid.sampler) or nil
      grid.scale, grid.other_power = scaling.find(mass, grid.pieces, notes.mention("fractions that they round"))
    end)
  end
  if finer and not finer.other_power and poly.same(grid.scale, finer.scale) then
    grid.other_power = nil -- the finer grid has settled the reading
  end
  warnings.check(grid)
  if relative then
    warnings.check_reading(grid)
    warnings.check_typed_width(grid)
  end
end

--- A coarse table on the same unknowns has the finer explicit part. Without a stiffness it has the finer one, and with
--- that the finer mass and scale, unless it has its own.
---@param fields table
---@param finer table
---@return table
local function with_finer_keys(fields, finer)
  if fields.unknowns or fields.centering then
    return fields
  end
  local whole = fields.stiffness ~= nil and {}
    or {
      stiffness = finer.stiffness,
      mass = finer.mass,
      scale = finer.scale,
      is_inherited = not fields.mass and fields.explicit == nil,
    }
  whole.explicit = finer.explicit
  for key, value in pairs(fields) do
    whole[key] = value
  end
  return whole
end

--- Lets the nodes of a patch, or of a list of patches, have a weight.
---@param nodes any
---@param depth integer
local function declare_node_weights(nodes, depth)
  for _, item in ipairs(depth <= 2 and list.is_plain(nodes) and nodes or {}) do
    if list.is_plain(item) and not list.is_plain(item[1]) then
      stray_keys.declare(item, { "weight" })
    end
    declare_node_weights(item, depth + 1)
  end
end

--- Warns of what the readers of these keys would pass over.
---@param fields table
---@param place fun(...: string): string
local function check_lists(fields, place)
  fail.within(place("centering"), stray_keys.warn, fields.centering, "centering")
  fail.within(place("coarsen"), stray_keys.warn, fields.coarsen, "coarsen")
  for _, key in ipairs({ "patches", "smoothers" }) do
    local kind = key == "patches" and "a list of nodes" or "a formula"
    for _, name in ipairs(list.is_plain(fields[key]) and list.keys(fields[key]) or {}) do
      local value = fields[key][name]
      if type(value) ~= "table" and type(value) ~= "function" then
        notes.warn(place(key, name), "'%s' in %s is not %s, and is ignored; options go in 'method'", name, key, kind)
      elseif key == "patches" then
        declare_node_weights(value, 1)
        fail.within(place(key, name), stray_keys.warn, value, ("the patch '%s'"):format(name))
      end
    end
  end
end

--- Refuses a coordinate that the domain lacks, and an integral over the walls that would be dropped.
---@param grid Discretization
---@param owner Problem
local function check_walls_and_places(grid, owner)
  for _, key in ipairs({ "stiffness", "mass" }) do
    local beyond = places.matter()
      and grid[key]
      and operator.uses(grid[key], function(atom)
        return places.is_coordinate(atom) and atom.index > owner.dim
      end)
    if beyond then
      fail.at(grid.place(key), "the %s uses a coordinate that a %dD domain does not have", key, owner.dim)
    elseif contributions.has_walls(grid.fields[key]) then
      owner.has_wall_integrals = grid.cells.mesh and contributions.are_local(grid.cells)
        or fail.at(grid.place(key), "ds needs a stiffness that is a weak form, on elements other than smooth splines")
    end
  end
end

--- The keys with the whole weak form as the stiffness, where a part of it is explicit.
---@param written table
---@param place fun(...: string): string
---@return table
local function with_whole_form(written, place)
  if written.explicit == nil or written.stiffness == nil then
    return written
  elseif expression.is(written.explicit) ~= expression.is(written.stiffness) then
    fail.at(place("explicit"), "write the stiffness and the explicit part both as weak forms, or both as stencils")
  end
  local fields = {}
  for key, value in pairs(written) do
    fields[key] = value
  end
  fields.stiffness = expression.is(written.stiffness)
      and fail.within(place("explicit"), function()
        return written.stiffness + written.explicit
      end)
    or written.stiffness
  return fields
end

--- Gives a grid its stiffness, which is the sum of the two parts if there are two.
---@param grid Discretization
---@param written table
local function read_stiffness(grid, written)
  local parts = list.map({ "stiffness", written.explicit ~= nil and "explicit" or nil }, function(key)
    local what = key == "explicit" and "the explicit part" or "the stiffness"
    local op = fail.within(grid.place(key), operator.square, written[key], grid.cells, what)
    return { form = written[key], operator = op }
  end)
  grid.splitting = parts[2] and parts
  grid.stiffness = parts[2] and parts[1].operator + parts[2].operator or parts[1].operator
  if operator.size(grid.stiffness) == 0 then
    fail.at(grid.place("stiffness"), "the stiffness is zero")
  end
end

---@param written any
---@param place fun(...: string): string
---@param owner Problem
---@param finer Discretization?
---@param depth integer
---@return Discretization
local function discretization(written, place, owner, finer, depth)
  local fields = with_whole_form(written, place)
  local grid = { fields = fields, place = place, sampler = sample.at(owner.source.parameters, true) }
  grid.cells = cells_of(fields, place, owner, finer)
  check_lists(fields, place)
  if finer and finer.mass and not fields.mass and space.same(grid.cells, finer.cells) then
    grid.cells = finer.cells
  end
  if fields.stiffness == nil then
    fail.at(place(), "the key 'stiffness' is missing")
  end
  read_stiffness(grid, written)
  grid.mass = fields.mass ~= nil and fail.within(place("mass"), operator.square, fields.mass, grid.cells, "the mass")
    or nil
  local relative = is_relative(fields.mass)
  grid.mass_form = { form = fields.mass, factor = poly.one }
  if finer and finer.mass and not grid.mass then
    grid.mass_form = { form = finer.mass_form.form, factor = finer.mass_form.factor / finer.scale }
    grid.mass = grid.cells == finer.cells and finer.mass / finer.scale
      or fail.at(place(), "the coarse grid needs a 'mass' too")
    relative = true
  elseif finer and grid.mass and not finer.mass then
    fail.at(place("mass"), "the coarse grid has a mass, but the fine grid has none")
  end
  find_scale(grid, relative, finer)
  grid.mass = relative and grid.mass * grid.scale or grid.mass
  grid.mass_form.factor = relative and grid.mass_form.factor * grid.scale or grid.mass_form.factor
  check_walls_and_places(grid, owner)
  if fields.coarse ~= nil then
    ---@param ... string
    ---@return string
    local function inner(...)
      return place("coarse", ...)
    end
    if not list.is_plain(fields.coarse) or depth > 16 then
      fail.at(
        inner(),
        "coarse is a table such as { stiffness = ... }, at most 16 deep; "
          .. 'for Galerkin coarsening write method = { coarse = "galerkin" }'
      )
    end
    check_keys(fields.coarse, list.extend({ not finer and "tableau" or nil }, source.GRID_KEYS), inner)
    owner.coarse_tableau = owner.coarse_tableau
      or fields.coarse.tableau ~= nil and fail.within(inner("tableau"), tableau.read, fields.coarse.tableau)
      or nil
    grid.coarse = discretization(with_finer_keys(fields.coarse, written), inner, owner, grid, depth + 1)
  end
  return grid
end

--- The file with the operators of its `preconditioner` in place of its own.
---@param fields table
---@param place fun(...: string): string
---@param owner Problem
---@return Discretization
local function preconditioner_of(fields, place, owner)
  local own = fields.preconditioner
  if not list.is_plain(own) or next(own) == nil then
    fail.at(place("preconditioner"), "preconditioner is a table such as { stiffness = ... }")
  end
  ---@param ... string
  ---@return string
  local function inner(...)
    return place("preconditioner", ...)
  end
  check_keys(own, { "stiffness", "mass" }, inner)
  if own.mass ~= nil and fields.mass == nil then
    fail.at(inner("mass"), "the preconditioner has a mass, but the problem has none")
  end
  local merged = {}
  for key, value in pairs(fields) do
    merged[key] = own[key] == nil and value or own[key]
  end
  local grid = discretization(merged, function(key, ...)
    return key == nil and inner() or (own[key] ~= nil and inner or place)(key, ...)
  end, owner, nil, 1)
  if not space.same(grid.cells, owner.finest.cells) then
    fail.at(inner(), "the preconditioner must have the unknowns of the problem")
  end
  return grid
end

--- A value of `method` or `expect` as it would be typed on the command line.
---@param value any
---@param place string
---@param key any
---@return string
function problem.option_text(value, place, key)
  if list.is_plain(value) and #value > 0 and type(value[1]) ~= "table" then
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
  if not list.is_plain(fields) then
    fail.at(
      place(),
      "the file must return a table such as { dim = 2, stiffness = ... }; "
        .. "a transfer or a single stencil is for import"
    )
  end
  check_keys(fields, source.KEYS, place)
  local mesh = expression.is(fields.stiffness) and (fields.stiffness.mesh or { dim = 1 })
  result.dim = fields.dim == nil and mesh and mesh.dim or math.type(fields.dim) and math.tointeger(fields.dim)
  if not result.dim or result.dim < 1 or result.dim > 3 then
    fail.at(place("dim"), fields.dim == nil and "the key 'dim' is missing" or "dim must be 1, 2 or 3")
  end
  if type(fields.method or {}) ~= "table" then
    fail.at(place("method"), 'method is a table such as { smoother = "gs", pre = 1 }')
  end
  for _, key in ipairs(list.keys(fields.method or {})) do
    local at = place("method", key)
    if result.method[problem.option_name(key)] then
      notes.warn(at, "method names '%s' twice, and only '%s' is read", problem.option_name(key), key)
    end
    fail.within(at, stray_keys.warn, fields.method[key], ("the list for '%s'"):format(key))
    result.method[problem.option_name(key)] = { value = problem.option_text(fields.method[key], at, key), place = at }
  end
  result.tableau = fields.tableau ~= nil and fail.within(place("tableau"), tableau.read, fields.tableau) or nil
  result.finest = discretization(fields, place, result, nil, 1)
  result.boundary = boundary.read(fields.boundary, result.finest.cells, place)
  result.preconditioner = fields.preconditioner ~= nil and preconditioner_of(fields, place, result) or nil
  return result
end

return problem
