-- The generator. Data flows one way through these stages:
--
--   1_load       a path and --set values  ->  the table that the file returns
--   2_problem    that table               ->  mass and stiffness as operators on cells, and their scale
--   3_method     problem and options      ->  levels with systems, transfers and smoothers, and their symmetries
--   4_symbols    each operator            ->  its closed form, and an expression graph of that
--   5_formulas   closed forms             ->  text, LaTeX or MathML for people
--   6_emit       graphs                   ->  C, in the text of templates/
--
-- The other folders hold what the stages work with: docs/architecture.md lists them.
-- The host calls `main.run` with a request, and gets text back.
local document = require("5_formulas.document")
local fail = require("base.fail")
local hierarchy = require("3_method.hierarchy")
local host = require("host")
local kernel = require("6_emit.kernel")
local limits = require("base.limits")
local list = require("base.list")
local listing = require("5_formulas.listing")
local places = require("exact.places")
local problem = require("2_problem.problem")
local source = require("1_load.source")
local structure = require("3_method.structure")
local text = require("6_emit.text")

local main = {}

---@class Request
---@field command string a key of `commands`
---@field path string?
---@field options table<string, string> the command line's options that shape the code, and those of the command
---@field settings table<string, string> the values of --set

---@param request Request
---@return Problem
local function problem_of(request)
  host.allow(
    limits.file_seconds,
    ("the file takes longer than the limit of %d s of processor time; look for an endless loop"):format(
      limits.file_seconds
    )
  )
  local loaded = source.load(request.path, request.settings)
  host.allow(
    limits.generator_seconds,
    ("generating takes longer than the limit of %d s of processor time; use a smaller cell, period or stencil"):format(
      limits.generator_seconds
    )
  )
  local read = problem.read(loaded)
  if request.options.strict then
    source.check_settings(loaded, request.settings)
  end
  return read
end

---@param request Request
---@return Hierarchy
local function method_of(request)
  local read = problem_of(request)
  local levels = request.options.levels or read.method.levels and read.method.levels.value or "2"
  local depth = 2
  for count in levels:gmatch("[^,:]+") do -- the runtime checks the values; this needs only the largest
    depth = math.max(depth, math.floor(math.min(tonumber(count) or 2, limits.levels)))
  end
  return hierarchy.build(read, request.options, depth)
end

---@param method Hierarchy
---@param request Request
---@return string
local function kernel_of(method, request)
  if collectgarbage("count") > 2 ^ 17 then -- Lua does not collect to make room for a long text
    collectgarbage("incremental", 150)
    collectgarbage()
  end
  local place, proven = method.problem.finest.place("stiffness"), places.frozen(structure.prove, method)
  return fail.within(place, kernel.emit, method, proven, request.options.solver ~= nil)
end

--- Several texts as one, each ended by a zero byte.
---@param texts string[]
---@return string
local function joined(texts)
  return table.concat(texts, "\0") .. "\0"
end

local commands = {}

--- The C of the kernel.
---@param request Request
---@return string
function commands.kernel(request)
  return kernel_of(method_of(request), request)
end

--- The warnings, and then each file of a stand-alone analyzer: its name, its text, and for one that users may edit its
--- text with wildcards, as jobs/commands/project.c reads them.
---@param request Request
---@return string
function commands.project(request)
  request.options.walls = "maybe"
  local method = method_of(request)
  local values = {
    symbol = kernel.symbol(method.problem),
    name = text.identifier(method.problem.source.name),
    hints = (request.options.hints or ""):gsub('[\\"$;%c]', "\\%0"),
    guard = kernel.symbol(method.problem):upper() .. "_H",
  }
  local wildcards = { name = "\1", symbol = "\1_kernel", hints = "\2" }
  return joined({
    table.concat(method.problem.notes, "\n"),
    "kernel.c",
    kernel_of(method, request),
    "",
    "kernel.h",
    text.fill("kernel.h.in", values),
    "",
    "main.c",
    text.fill("main.c.in", values),
    text.fill("main.c.in", wildcards),
    "CMakeLists.txt",
    text.fill("CMakeLists.txt.in", values),
    text.fill("CMakeLists.txt.in", wildcards),
  })
end

--- The warnings, the closed-form symbols after the stencils that a weak form gave, and for HTML all stencils.
---@param request Request
---@return string
function commands.show(request)
  local method, format = method_of(request), request.options.format or "text"
  return joined({
    table.concat(method.problem.notes, "\n"),
    (format ~= "html" and method.levels[1].cells.mesh and document.stencils(method, format) .. "\n" or "")
      .. document.symbols(method, format),
    format == "html" and document.stencils(method, format) or "",
  })
end

--- For each row of the file's `expect` table: its place, then names and values, then an empty text.
---@param request Request
---@return string
function commands.expectations(request)
  local finest, texts = method_of(request).problem.finest, {}
  local rows, place = finest.fields.expect or {}, finest.place("expect")
  if type(rows) ~= "table" or #list.keys(rows) ~= #rows or not list.all(rows, list.is_plain) then
    fail.at(place, "expect is a list of rows such as { lambda = 1, rho = 0.028079 }")
  end
  for index, row in ipairs(rows) do
    texts[#texts + 1] = ("%s: row %d of expect"):format(place, index)
    for _, key in ipairs(list.keys(row)) do
      local settings = key == "set" and type(row.set) == "table" and row.set
      for _, name in ipairs(settings and list.keys(settings) or {}) do
        local value = type(settings[name]) == "boolean" and tostring(settings[name]) or settings[name]
        list.extend(texts, { "set", tostring(name):gsub("%c", " ") .. "=" .. problem.option_text(value, place, name) })
      end
      list.extend(texts, settings and {} or { problem.option_name(key), problem.option_text(row[key], place, key) })
    end
    texts[#texts + 1] = ""
  end
  return #texts > 0 and joined(texts) or ""
end

commands.list = listing.all

---@param request Request
---@return string
function commands.describe(request)
  return listing.one(problem_of(request))
end

--- Returns the exit status, and the result or else the message.
---@param request Request
---@return integer, string
function main.run(request)
  local succeeded, result = xpcall(commands[request.command], fail.handler, request)
  if succeeded then
    return 0, result
  elseif type(result) ~= "table" then -- Lua skips the handler when memory runs out
    return 2, ("%s: the file needs more memory than the limit of 1 GiB"):format(request.path)
  elseif result.overdue then
    return 2, ("%s: %s"):format(result.place or request.path, result.overdue)
  end
  return result.bad_input and 2 or 1, result.message
end

return main
