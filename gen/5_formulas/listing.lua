-- What `sama list` says about the bundled files and smoothers, or about one file.
local bundle = require("1_load.bundle")
local catalogue = require("3_method.catalogue")
local list = require("base.list")

local listing = {}

local ROW = "  %-23s %s"

--- The bundled stencils and transfers with the first line of each, and the smoothers.
---@return string
function listing.all()
  local lines = {}
  for _, section in ipairs({ { "Stencils", "stencils" }, { "\nTransfers", "stencils/transfers" } }) do
    lines[#lines + 1] = section[1]
    for _, name in ipairs(bundle.names(section[2])) do
      lines[#lines + 1] = ROW:format(name, bundle.heading(bundle.file(name))[1] or "")
    end
  end
  lines[#lines + 1] = "\nSmoothers (NAME-backward reverses one, and NAME-symmetric runs it both ways)"
  local smoothers = catalogue.bundled()
  for _, name in ipairs(list.keys(smoothers)) do
    local argument = smoothers[name].argument
    local shown = argument and not smoothers[name].schedule and name .. ":" .. argument or name
    lines[#lines + 1] = smoothers[name].about and ROW:format(shown, smoothers[name].about)
  end
  lines[#lines + 1] =
    "\nA patch averages its corrections; with -sum it adds them, and with -gs or -multicolor it is multiplicative."
  lines[#lines + 1] = "`sama list NAME` describes one stencil."
  return table.concat(lines, "\n") .. "\n"
end

---@param problem Problem
---@return string[]
local function default_rows(problem)
  local values = { smoother = "gs", time = problem.finest.mass and "cn" or "steady" }
  for name, given in pairs(problem.method) do
    values[name] = given.value
  end
  return list.map(list.keys(values), function(name)
    return ROW:format("--" .. name, values[name])
  end)
end

---@param grid Discretization
---@return string[]
local function smoother_rows(grid)
  local rows = {}
  for _, kind in ipairs({ { "smoothers", "the file's own" }, { "patches", "on the file's patch of that name" } }) do
    for _, name in ipairs(list.keys(grid.fields[kind[1]] or {})) do
      rows[#rows + 1] = ROW:format(name, kind[2])
    end
  end
  rows[#rows + 1] = "  jacobi, gs, red-black, star, vanka and the others of `sama list`, where they suit the equation"
  return rows
end

--- One file's equation, parameters, defaults and smoothers.
---@param problem Problem
---@return string
function listing.one(problem)
  local loaded, count = problem.source, #problem.finest.stiffness.rows.unknowns
  local lines = list.extend({ loaded.name }, bundle.heading(loaded.file))
  lines[#lines + 1] = ("%dD, %d unknown%s in a cell, %s. `sama show` gives the symbols."):format(
    problem.dim,
    count,
    count > 1 and "s" or "",
    problem.finest.mass and "mass u' + stiffness u = f" or "stiffness u = f"
  )
  local parameters = list.map(list.extend(list.extend({}, loaded.parameters), loaded.options), function(own)
    return ROW:format(own.name, type(own.default) == "number" and ("%g"):format(own.default) or tostring(own.default))
  end)
  list.extend(lines, { "", "Parameters, for --set NAME=VALUE" })
  list.extend(lines, #parameters > 0 and parameters or { "  none" })
  list.extend(list.extend(lines, { "", "Defaults" }), default_rows(problem))
  list.extend(list.extend(lines, { "", "Smoothers" }), smoother_rows(problem.finest))
  return table.concat(lines, "\n") .. "\n"
end

return listing
