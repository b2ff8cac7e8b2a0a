-- Hierarchy and what is proven of it -> the text of the kernel's C file.
local coefficients = require("6_emit.coefficients")
local emit_level = require("6_emit.level")
local emit_operator = require("6_emit.operator")
local functions = require("6_emit.functions")
local hierarchy = require("3_method.hierarchy")
local limits = require("base.limits")
local list = require("base.list")
local places = require("exact.places")
local rank_one = require("4_symbols.rank_one")
local show = require("5_formulas.document")
local space = require("operators.space")
local structure = require("3_method.structure")
local text = require("6_emit.text")
local walls = require("6_emit.walls")

local kernel = {}

local MOST_BLOCK_OPERATIONS = 6000 -- about a second of compiling

--- The unrolled two-grid block, if the method has one and it is small enough.
---@param method Hierarchy
---@param arrays Coefficients[]
---@return string?
local function rank_one_code(method, arrays)
  local fine, coarse = method.levels[1], method.levels[2] or method.levels[1]
  if
    not (
      rank_one.applies(method)
      and emit_operator.slots(coarse.system)
      and list.all(structure.operators(fine), function(item)
        return emit_operator.slots(item.operator)
      end)
    )
  then
    return nil
  end
  local site = functions.site(arrays[1], true)
  local parts = {
    functions.block(
      "correction",
      "The coarse-grid correction is I - p q^T: p = P, then q = R K / Kc, by harmonic.",
      rank_one.correction(
        site,
        method,
        emit_operator.slots,
        functions.reader(site.g, arrays[2] or arrays[1], "coarse_c")
      )
    ),
  }
  local names = { "sweep", fine.smoothers[1] ~= fine.smoothers[2] and "post_sweep" or nil }
  for index, name in ipairs(names) do
    local sweep = fine.smoothers[index]
    parts[index + 1] = functions.block(
      name,
      ("One sweep of %s multiplies each harmonic by a number."):format(text.comment(sweep.name)),
      rank_one.sweep(functions.site(arrays[1], true), fine, sweep, emit_operator.slots)
    )
  end
  if parts[1].size + parts[2].size + (parts[3] and parts[3].size or 0) > MOST_BLOCK_OPERATIONS then
    return nil
  end
  return text.fill("rank_one.c.in", {
    functions = list.fields(parts, "code"),
    harmonics = text.integer(list.volume(fine.factors)),
    post_sweep = names[#names],
    operations = text.triple({ parts[1].operations, parts[2].operations, parts[#parts].operations }),
  })
end

--- Returns a function that gives the C name of a space, and the list that gathers their declarations.
---@return fun(cells: Space): string, string[]
local function space_registry()
  local names, code = {}, {}
  return function(cells)
    if not names[cells] then
      names[cells] = #code == 0 and "cell" or "cell_" .. #code
      code[#code + 1] = text.fill("space.c.in", {
        name = names[cells],
        count = text.integer(#cells.unknowns),
        unknowns = list.map(cells.unknowns, function(unknown)
          return ("{%s, {%s}},"):format(
            text.string(unknown.name),
            table.concat(list.map(unknown.position, text.number), ", ")
          )
        end),
      })
    end
    return names[cells]
  end,
    code
end

--- The file's parameters, options and defaults as fields of the template.
---@param method Hierarchy
---@return table
local function settings(method)
  local problem, fields = method.problem, { choices = {}, defaults = {} }
  ---@param name string
  ---@param value any
  ---@param place string?
  ---@return string
  local function setting(name, value, place)
    return ("{%s, %s, %s},"):format(text.string(name), text.string(tostring(value)), text.string(place))
  end
  fields.parameter_count = text.integer(#problem.source.parameters)
  fields.parameters = list.map(problem.source.parameters, function(parameter)
    return ("{%s, %s},"):format(text.string(parameter.name), text.number(parameter.default))
  end)
  fields.file_options = list.map(problem.source.options, function(option)
    return setting(option.name, option.value)
  end)
  for _, name in ipairs(list.keys(method.choices)) do
    table.insert(fields.choices, setting(name, method.choices[name]))
  end
  for _, name in ipairs(list.keys(problem.method)) do
    local default = problem.method[name]
    fields.defaults[#fields.defaults + 1] = hierarchy.DEFAULTS[name] == nil
        and setting(name, default.value, default.place)
      or nil
  end
  fields.notes = #problem.notes == 0 and '""'
    or table.concat(
      list.map(problem.notes, function(note)
        return text.string(note:gsub("%c", " ") .. "\n")
      end),
      "\n             "
    )
  return fields
end

---@param tableau Tableau?
---@return string stages, string values
local function tableau_fields(tableau)
  local rows = list.map(tableau or {}, function(row)
    return ("       " .. (" %.17g,"):rep(#row) .. "\n"):format(table.unpack(row))
  end)
  local stages = text.integer(math.max(0, #rows - 1))
  return stages, tableau and "(const double[]){\n" .. table.concat(rows) .. "    }" or "NULL"
end

---@param method Hierarchy
---@return string
local function splittings(method)
  local rows = list.map(method.levels, function(_, index)
    return ("{{&implicit_%d, &explicit_%d}}"):format(index - 1, index - 1)
  end)
  return method.levels[1].splitting and "(const sama_splitting[]){" .. table.concat(rows, ", ") .. "}" or "NULL"
end

--- The C name of a file's kernel.
---@param problem Problem
---@return string
function kernel.symbol(problem)
  return text.identifier(problem.source.name) .. "_kernel"
end

--- The axes along which some weight varies.
---@param arrays Coefficients[]
---@return boolean[]
local function varying_axes(arrays)
  return list.axes(function(axis)
    return places.matter()
      and not list.all(arrays, function(array)
        return not coefficients.use(array, function(atom)
          return places.is_coordinate(atom) and atom.index == axis
        end)
      end)
  end)
end

---@param method Hierarchy
---@param proven Structure
---@param stencils boolean with the solver's unrolled stencils
---@return string
function kernel.emit(method, proven, stencils)
  local name_space, spaces = space_registry()
  local arrays, code, rows = list.map(method.levels, coefficients.new), {}, {}
  for index, level in ipairs(method.levels) do
    code[index], rows[index] = emit_level.emit(level, {
      suffix = "_" .. index - 1,
      array = arrays[index],
      space = name_space,
      symbols = not stencils or index <= limits.solver_symbols,
      stencils = stencils,
      summands = method.has_summands,
    })
  end
  local block, problem, fields = rank_one_code(method, arrays), method.problem, settings(method)
  fields.walls = list.map(method.levels, function(level, index)
    return walls.emit(level, problem, arrays[index])
  end)
  fields.has_boundary, fields.has_wall_integrals =
    text.integer(problem.boundary[1] ~= nil), text.integer(problem.has_wall_integrals)
  fields.walls_vary = text.integer(walls.vary(problem))
  fields.varies, fields.place = text.triple(varying_axes(arrays)), text.string(problem.finest.place("stiffness"))
  fields.levels = list.map(rows, function(row)
    return row()
  end)
  fields.code = list.extend({}, spaces)
  for _, parts in ipairs(code) do
    list.extend(fields.code, parts)
  end
  table.insert(fields.code, block)
  fields.rank_one, fields.symbol, fields.name =
    block and "&rank_one" or "NULL", kernel.symbol(problem), text.string(problem.source.name)
  fields.title, fields.closed_forms =
    text.comment(problem.source.name):gsub("\n", " "), text.comment(show.symbols(method, "text"))
  fields.dim, fields.has_mass = text.integer(problem.dim), text.integer(problem.finest.mass ~= nil)
  fields.coarsens_time = text.integer(method.coarsens_time)
  fields.stages, fields.tableau = tableau_fields(problem.tableau)
  fields.coarse_stages, fields.coarse_tableau = tableau_fields(problem.coarse_tableau)
  fields.explicit_tableau = select(2, tableau_fields(problem.tableau and problem.tableau.explicit))
  fields.coarse_explicit_tableau = select(2, tableau_fields(problem.coarse_tableau and problem.coarse_tableau.explicit))
  fields.splittings = splittings(method)
  fields.has_coarse = text.integer(problem.finest.coarse ~= nil and not problem.finest.coarse.fields.is_inherited)
  fields.solved = method.levels[1].solved and "&solved_0" or "NULL"
  fields.order = text.integer(problem.finest.order)
  fields.prefers_periodic = text.integer(space.prefers_periodic(problem.finest.cells))
  fields.level_count, fields.repeats = text.integer(#method.levels), text.integer(method.repeats)
  fields.mirror, fields.exchange = text.triple(proven.mirror), text.triple(proven.exchange)
  for _, flag in ipairs({ "real", "hermitian", "adjoint_smoothers" }) do
    fields[flag] = text.integer(proven[flag])
  end
  return text.fill("kernel.c.in", fields)
end

return kernel
