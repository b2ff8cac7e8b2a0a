-- Problem and choices -> the grids of the method, each with its system, transfers and smoothers.
local catalogue = require("3_method.catalogue")
local contributions = require("forms.contributions")
local fail = require("base.fail")
local limits = require("base.limits")
local list = require("base.list")
local notes = require("base.notes")
local number = require("exact.number")
local operator = require("operators.operator")
local places = require("exact.places")
local poly = require("exact.poly")
local problem = require("2_problem.problem")
local sample = require("exact.sample")
local scaling = require("2_problem.scaling")
local space = require("operators.space")
local symbols = require("exact.symbols")
local transfer_pair = require("3_method.transfer_pair")
local wall_fill = require("3_method.wall_fill")
local warnings = require("2_problem.warnings")

local hierarchy = {}

---@class Level
---@field cells Space
---@field system Operator K = a B + b A, in the level's own mesh widths
---@field splitting Operator[]? that system without its explicit part, and b times that part
---@field scale Poly
---@field solved Operator? on the finest level of a preconditioner: the problem's own K
---@field factors integer[]? the rest is missing on a last level
---@field restriction Operator?
---@field prolongation Operator?
---@field smoothers Smoother[]? before and after the correction

---@class Hierarchy
---@field problem Problem
---@field levels Level[]
---@field coarsens_time boolean
---@field restricts_values boolean as MGRIT and PFASST do
---@field repeats boolean the last level stands for all coarser ones
---@field has_summands boolean weak forms come element by element too, as a grid with natural conditions needs them
---@field choices table<string, string> the options that the generator has fixed

--- The options that shape the generated code, and their defaults.
hierarchy.DEFAULTS = {
  smoother = "gs",
  ["post-smoother"] = false,
  coarse = "direct",
  coarsen = "2",
  restriction = false,
  prolongation = false,
  ["restriction-scale"] = false,
}

local MOST_UNASKED_ENTRIES = 20000

local IN_TIME_DEFAULTS = { smoother = "exact", coarsen = "1" }

local COARSE_ALIASES = { rap = "galerkin", gca = "galerkin", rediscretized = "direct", dca = "direct" }

--- Reads "2" or "2x1".
---@param choice { value: string, place: string? }
---@param dim integer
---@return integer[]
local function read_factors(choice, dim)
  return list.sizes(choice.value, dim, limits.factor)
    or fail.at(
      choice.place,
      "coarsen takes a factor from 1 to %d, or one for each of the %d axes as in %s; not '%s'",
      limits.factor,
      dim,
      ("2x1x1"):sub(1, 2 * dim - 1),
      choice.value
    )
end

--- Whether the coarse table holds weak forms on other elements, which then share the mesh.
---@param grid Discretization
---@return boolean
local function is_in_degree(grid)
  local fields = grid.coarse and grid.coarse.cells.fields
  return fields ~= nil
    and list.find(grid.cells.fields or {}, function(field, index)
        return fields[index] and (fields[index].degree ~= field.degree or fields[index].family ~= field.family)
      end)
      ~= nil
end

--- The coarsening factors below a grid: the file's, where it fixes them, or else the chosen ones.
---@param grid Discretization
---@param choice { value: string, place: string?, typed: boolean?, is_default: boolean? }
---@return integer[]
local function coarsening(grid, choice)
  local dim, place = grid.cells.dim, grid.place("coarsen")
  local factors = read_factors(choice, dim)
  if grid.fields.coarsen then
    local fixed =
      read_factors({ value = problem.option_text(grid.fields.coarsen, place, "coarsen"), place = place }, dim)
    if choice.typed and table.concat(fixed) ~= table.concat(factors) then
      fail.at(place, "the file fixes the coarsening here, so --coarsen %s cannot apply", choice.value)
    end
    factors = fixed
  elseif choice.is_default and is_in_degree(grid) then
    factors = operator.UNIT
  end
  if list.volume(factors) == 1 and not grid.coarse then
    fail.at(
      grid.fields.coarsen and place or choice.place,
      "coarsening by 1 leaves the grid as it is; it needs a 'coarse' table in the file"
    )
  end
  return factors
end

---@param grid Discretization
---@param factor Poly?
---@param part integer? of its splitting, in place of the whole stiffness; the explicit one comes without the mass
---@return Operator
local function system_of(grid, factor, part)
  local a, b = symbols.a * (factor or poly.one), symbols.b * (factor or poly.one)
  local whole = { form = grid.fields.stiffness, operator = grid.stiffness }
  local stiffness = part and (grid.splitting or { whole, { operator = grid.stiffness * 0 } })[part] or whole
  local mass = part ~= 2 and grid.mass
  local K = mass and a * mass + b * stiffness.operator or b * stiffness.operator
  local summands
  K.summands = grid.cells.mesh
    and function()
      if summands then
        return summands
      end
      local own, parts = grid.mass_form, { { form = stiffness.form, operator = stiffness.operator, factor = b } }
      parts[2] = mass and { form = own.form, operator = mass / own.factor, factor = a * own.factor } or nil
      summands = contributions.of(parts, grid.cells, part == 2 and poly.zero or b)
      return summands
    end
  return K
end

--- What `make` gives for the two parts of a splitting. Every level has them if any grid has.
---@param owner Problem
---@param make fun(part: integer): Operator
---@return Operator[]?
local function splitting_of(owner, make)
  local grid = owner.finest
  while grid and not grid.splitting do
    grid = grid.coarse
  end
  return grid and grid.mass and { make(1), make(2) }
end

--- Refuses to rediscretize a stencil that knows only one width on a grid that has several.
---@param grid Discretization
---@param factors integer[]
local function check_rediscretizable(grid, factors)
  ---@param atom Atom
  ---@return boolean
  local function is_h(atom)
    return atom.key == "h"
  end
  for axis = 2, grid.cells.dim do
    if factors[axis] ~= factors[1] and (operator.uses(system_of(grid), is_h) or poly.uses(grid.scale, is_h)) then
      fail.at(
        grid.place("stiffness"),
        "semicoarsening makes the widths unequal, but this stencil has only h; "
          .. "write it with hx, hy and hz, or use --coarse galerkin"
      )
    end
  end
end

--- Tells a user that their own restriction is not used as they wrote it.
---@param method Hierarchy
---@param written Operator
---@param used Operator
---@param place string
local function note_rescaling(method, written, used, place)
  local factor = transfer_pair.rescaling(written, used)
  local how = method.restricts_values
      and not transfer_pair.keeps_constants(written)
      and "rescaled so that each row sums to 1, since values are restricted"
    or not method.restricts_values
      and factor ~= nil
      and method.choices.coarse ~= "galerkin"
      and (factor and "multiplied by " .. factor or "rescaled") .. ", so that it fits the rows of the coarse system"
  if how then
    notes.say(place, "the restriction is %s; --restriction-scale none takes it as written", how)
  end
end

--- The transfers below a grid. The restriction also carries the ratio of the two grids' row factors,
--- which is the same as dividing each system by its own.
---@param level Level
---@param grid Discretization
---@param coarse Discretization
---@param choose fun(name: string): table?
---@param method Hierarchy
local function add_transfers(level, grid, coarse, choose, method)
  local owner = method.problem
  local given, lines = {}, { default = grid.place(grid.fields.unknowns and "unknowns" or "stiffness") }
  for _, kind in ipairs({ "restriction", "prolongation" }) do
    local choice = choose(kind)
    lines[kind] = choice and (choice.place or "--" .. kind .. " " .. choice.value) or grid.place(kind)
    given[kind] = choice and fail.within(lines[kind], owner.source.import, choice.value) or grid.fields[kind]
  end
  local parameters = owner.source.parameters
  local step = {
    fine = grid.cells,
    coarse = coarse.cells,
    factors = level.factors,
    samplers = { sample.at(parameters, false), sample.at(parameters, true) },
  }
  local restriction, prolongation, written = transfer_pair.read(given, lines, step)
  local widened = symbols.rescaling(owner.dim, level.factors, function(factor)
    return factor
  end)
  level.restriction, level.prolongation = restriction * (widened(coarse.scale) / grid.scale), prolongation
  if method.choices["restriction-scale"] == "none" then
    level.restriction = written or operator.adjoint(prolongation)
  elseif written and owner.source.own_restrictions[given.restriction] then
    note_rescaling(method, written, level.restriction, lines.restriction)
  end
end

--- R K P in the coarse grid's widths, for the interior. A grid with walls or varying weights forms its own.
---@param level Level
---@param system Operator
---@return Operator
local function galerkin(level, system)
  local R, factors = level.restriction, level.factors
  local needed = R.products and R
    or R:select(function(entry) -- only the rows of the coarse cells count
      return list.all(factors, function(factor, axis)
        return entry.cell[axis] % number.gcd(factor, R.period[axis]) == 0
      end)
    end)
  local product = operator.compose(needed * system, level.prolongation, level.factors)
  return operator.map(
    product,
    symbols.rescaling(level.cells.dim, level.factors, function(factor)
      return 1 / factor
    end)
  )
end

--- Refuses, before the long work, a method whose harmonic blocks are too large.
---@param level Level
---@param place string
local function check_block(level, place)
  local rows = #level.cells.unknowns * list.volume(operator.common_period(level.system.period, level.factors))
  if rows > limits.block then
    fail.at(place, "a harmonic block would have %d rows, and the limit is %d", rows, limits.block)
  end
end

--- What chooses an option: the command line, the file's method, or the default. A method that is written for one
--- algorithm says nothing about another.
---@param result Hierarchy
---@param options table<string, string>
---@return fun(name: string): table?
local function chooser(result, options)
  local method = result.problem.method
  local own = method.algorithm and method.algorithm.value:lower():gsub("_", "-"):match("[^,]*") or "waveform"
  local algorithm = options.algorithm and options.algorithm:lower():gsub("_", "-") or own
  result.coarsens_time = algorithm ~= "waveform"
  result.restricts_values = result.coarsens_time and algorithm ~= "space-time"
  return function(name)
    local default = result.coarsens_time and IN_TIME_DEFAULTS[name] or hierarchy.DEFAULTS[name]
    local choice = options[name] and { value = options[name], typed = true }
      or algorithm == own and method[name]
      or default and { value = default, is_default = true }
      or nil
    local alias = choice and name == "coarse" and COARSE_ALIASES[choice.value:lower()]
    result.choices[name] = result.choices[name] or alias or choice and choice.value:lower()
    return choice
  end
end

--- The smoothers before and after the correction. Where time is coarsened, "exact" solves each step's system.
---@param method Hierarchy
---@param choose fun(name: string): table?
---@param system Operator
---@param grids Discretization[]
---@param is_own boolean the system is that of the first of the grids, as it stands
---@return Smoother[]
local function smoothers_of(method, choose, system, grids, is_own)
  ---@param choice table
  ---@return Smoother
  local function named(choice)
    local solve = { weight = symbols.omega, factors = { { operator = system, inverse = true } } }
    local is_exact = method.coarsens_time and choice.value:lower() == "exact"
    return is_exact and { name = "exact", work = 1, steps = { solve } }
      or catalogue.smoother(choice, system, grids, is_own and grids[1].fields or nil)
  end
  local pre, post = named(choose("smoother")), choose("post-smoother")
  return { pre, post and post.value:lower() ~= pre.name and named(post) or pre }
end

--- Whether a grid may need weak forms element by element. They take time to generate.
---@param owner Problem
---@param system Operator the finest
---@param asked "yes"|"maybe"|nil
---@return boolean
local function needs_summands(owner, system, asked)
  return asked == "yes"
    or asked == "maybe" and operator.size(system) <= MOST_UNASKED_ENTRIES
    or (owner.boundary[1] or owner.has_wall_integrals or owner.method.boundary or places.matter()) and true
    or false
end

---@param method Hierarchy
---@param system Operator
---@param finer Level? that it is the Galerkin product of
local function add_fill(method, system, finer)
  if not system.rows.mesh then
    system.fill = wall_fill.of_stencil(system)
  elseif method.has_summands and finer then
    system.fill = wall_fill.of_galerkin(system, finer)
  elseif method.has_summands then
    system.fill = wall_fill.of_form(system)
  end
end

--- All levels have the finest grid, where only time is coarsened. Each has the operator of the next `coarse` table.
---@param result Hierarchy
---@param choose fun(name: string): table?
---@param finest_system Operator
---@return Hierarchy
local function on_one_grid(result, choose, finest_system)
  local finest, grids = result.problem.finest, {}
  local grid = finest
  result.choices.scale, result.choices.coarsen, result.repeats = scaling.text(finest.scale), "1", true
  while grid do
    ---@param part integer?
    ---@return Operator
    local function on_finest_cells(part)
      return grid == finest and system_of(grid, nil, part)
        or operator.between(system_of(grid, finest.scale / grid.scale, part), finest.cells, finest.cells)
    end
    local system = grid == finest and finest_system or on_finest_cells()
    system.splits = true
    add_fill(result, system)
    table.insert(grids, 1, grid)
    result.levels[#grids] = {
      cells = finest.cells,
      system = system,
      splitting = splitting_of(result.problem, on_finest_cells),
      scale = finest.scale,
      factors = operator.UNIT,
      restriction = operator.identity(finest.cells),
      prolongation = operator.identity(finest.cells),
      smoothers = smoothers_of(result, choose, system, grids, grid == finest),
    }
    local coarse = grid.coarse
    if coarse and (is_in_degree(grid) or not space.same(coarse.cells, finest.cells)) then
      notes.say(grid.place("coarse"), "coarse has other unknowns, so it is left out; --coarsen brings it in")
      coarse = nil
    end
    grid = coarse and not (coarse.fields.is_inherited and not coarse.coarse) and coarse or nil
  end
  return result
end

--- Refuses a word that an option does not have.
---@param result Hierarchy
---@param choice table?
---@param name string of the option
---@param what string
---@param words string[]
local function check_word(result, choice, name, what, words)
  if choice and not list.has(words, result.choices[name]) then
    fail.at(choice.place, "unknown %s '%s'%s", what, choice.value, fail.method_hint(choice.value, words))
  end
end

---@param owner Problem
---@param options table<string, string> from the command line
---@param depth integer how many grids must be described
---@return Hierarchy
function hierarchy.build(owner, options, depth)
  local result = { problem = owner, levels = {}, repeats = false, choices = {} }
  local choose = chooser(result, options)
  check_word(result, choose("coarse"), "coarse", "coarse operator", { "direct", "galerkin" })
  check_word(result, choose("restriction-scale"), "restriction-scale", "restriction-scale", { "auto", "none" })
  if owner.coarse_tableau and not result.coarsens_time then
    notes.say(owner.finest.place("coarse", "tableau"), "the coarse tableau is only for --algorithm parareal or mgrit")
  end
  if owner.preconditioner and result.coarsens_time then
    local place = owner.finest.place("preconditioner")
    notes.say(place, "the preconditioner is only for --algorithm waveform, and is left out")
  end
  local grid, grids = not result.coarsens_time and owner.preconditioner or owner.finest, {}
  local system = system_of(grid)
  result.has_summands = needs_summands(owner, system, options.walls)
  if result.coarsens_time and list.volume(read_factors(choose("coarsen"), owner.dim)) == 1 then
    return on_one_grid(result, choose, system)
  end
  for index = 1, depth do
    local level = { cells = grid.cells, system = system, scale = grid.scale }
    local source = result.choices.coarse == "galerkin" and result.levels[index - 1] or nil
    level.splitting = splitting_of(owner, function(part)
      return source and places.frozen(galerkin, source, source.splitting[part]) or system_of(grid, nil, part)
    end)
    system.splits, result.levels[index] = true, level
    if index == depth then
      break
    end
    add_fill(result, system, source)
    local coarse = grid.coarse or grid
    table.insert(grids, 1, grid)
    level.factors = coarsening(grid, choose("coarsen"))
    if index == 1 then
      level.solved = grid ~= owner.finest and operator.between(system_of(owner.finest), grid.cells, grid.cells) or nil
      check_block(level, grid.place(grid.fields.unknowns and "unknowns" or "stiffness"))
      result.choices.scale = scaling.text(grid.scale)
      result.choices.coarsen = table.concat(level.factors, "x", 1, owner.dim)
    end
    -- A coarse table that names no transfers keeps those of the finer grid.
    local finer = list.find(grids, function(candidate)
      return candidate.cells == grid.cells and (candidate.fields.restriction or candidate.fields.prolongation)
    end)
    add_transfers(level, setmetatable({ scale = grid.scale }, { __index = finer or grid }), coarse, choose, result)
    level.smoothers = smoothers_of(result, choose, system, grids, index == 1 or result.choices.coarse ~= "galerkin")
    if result.choices.coarse == "galerkin" then
      system = places.frozen(galerkin, level, system)
      local is_given = coarse ~= grid and not coarse.fields.is_inherited
      if is_given and space.same(coarse.cells, grid.cells) and not is_in_degree(grid) then
        notes.say(coarse.place(), "the coarse operator is R K P, so 'coarse' is left out; --coarse direct uses it")
      end
    else
      check_rediscretizable(coarse, level.factors)
      warnings.check_reading(grid)
      warnings.check_reading(coarse)
      if coarse == grid then
        warnings.check_lower_terms(grid)
        if grid.cells.mesh and list.volume(system.period) > 1 then
          notes.say(
            grid.place("stiffness"),
            "the coarse grid repeats the coefficient by its own cells, which is another material; "
              .. "--coarse galerkin keeps the fine one"
          )
        end
      end
      result.repeats, system = coarse == grid, system_of(coarse)
    end
    if result.repeats then
      break
    end
    grid = coarse
  end
  return result
end

return hierarchy
