-- Runs a stencil file and what it imports: path and --set values -> the table that it returns.
local bundle = require("1_load.bundle")
local encoding = require("1_load.encoding")
local expression = require("paste.expression")
local fail = require("base.fail")
local host = require("host")
local lexical = require("1_load.lexical")
local limits = require("base.limits")
local list = require("base.list")
local notes = require("base.notes")
local sandbox = require("1_load.sandbox")
local symbols = require("exact.symbols")
local unused = require("1_load.unused")
local vocabulary = require("1_load.vocabulary")

local source = {}

--- Those of a grid, and with those that only the finest has.
source.GRID_KEYS = {
  "unknowns",
  "centering",
  "mass",
  "stiffness",
  "explicit",
  "scale",
  "restriction",
  "prolongation",
  "coarsen",
  "coarse",
  "smoothers",
  "patches",
}
source.KEYS = list.extend({ "dim", "method", "expect", "tableau", "preconditioner", "boundary" }, source.GRID_KEYS)

---@class File
---@field path string as messages show it
---@field directory string? nil for a bundled file
---@field text string

---@class Source
---@field name string the file's name without folder and extension
---@field file File
---@field value any what the file returned
---@field parameters { name: string, default: number, symbol: Poly }[]
---@field options { name: string, value: number|string|boolean }[]
---@field import fun(name: string): any
---@field own_restrictions table<any, boolean> those that the user wrote, and did not import from the bundle
---@field notes string[] of this and all later stages

---@param path string
---@return File?
local function on_disk(path)
  local bytes, trouble = host.read(path)
  if trouble then
    fail.here("cannot read %s: %s", path, trouble)
  end
  return bytes and { path = path, directory = path:match("^(.*/)") or "", text = encoding.decode(bytes, path) }
end

---@param services Services
---@return any
local function run(services)
  local file = services.file
  local chunk, message = load(file.text, fail.chunk(file.path), "t", vocabulary.environment(services))
  if not chunk then
    fail.at(nil, "%s%s", fail.locate(message), lexical.syntax_hint(file.text, message))
  end
  for _, hidden in ipairs(file.directory and lexical.hidden_widths(lexical.code(file.text)) or {}) do
    vocabulary.warn_of_width(file.path .. ":" .. hidden.line, hidden.name)
  end
  local value = fail.within(file.path, function()
    local first, second = chunk()
    if second ~= nil then
      notes.warn(file.path, "the file returns several values, and only the first is read; put all in one table")
    end
    return first
  end)
  if file.directory then
    unused.warn_of_text(file, source.KEYS)
  end
  if not file.text:find("%S") then
    fail.at(file.path, "the file is empty")
  elseif value == nil then
    fail.at(
      file.path,
      "the file returns nothing: 'return' is missing; end it with 'return { dim = ..., stiffness = ... }'"
    )
  end
  return value
end

---@param loaded Source
---@param kind "parameters"|"options"
---@param name any
---@return table? earlier the declaration that this repeats
local function declared(loaded, kind, name)
  if type(name) ~= "string" or not name:match("^[%a_][%w_]*$") or #name > 32 then
    fail.here("a parameter or option needs a name of at most 32 letters, digits and underscores")
  end
  for _, group in ipairs({ "parameters", "options" }) do
    for _, earlier in ipairs(loaded[group]) do
      if earlier.name == name and group == kind then
        return earlier
      elseif earlier.name:lower() == name:lower() then
        fail.here("'%s' is declared already as '%s'; --set reads names in any letter case", name, earlier.name)
      end
    end
  end
end

---@param loaded Source
---@param name any
---@param default any
---@return Poly
local function param(loaded, name, default)
  local parameter = declared(loaded, "parameters", name)
  if type(default) ~= "number" or default ~= default or math.abs(default) == math.huge then
    fail.here('param("%s", DEFAULT) needs a finite number as its default', name)
  elseif parameter and parameter.default ~= default then
    fail.here("the parameter '%s' has two defaults, %s and %s", name, parameter.default, default)
  elseif not parameter then
    if #loaded.parameters == limits.parameters then
      fail.here("a file may have at most %d parameters", limits.parameters)
    end
    parameter = { name = name, default = default, symbol = symbols.parameter(name, #loaded.parameters) }
    table.insert(loaded.parameters, parameter)
  end
  return parameter.symbol
end

---@param loaded Source
---@param settings table<string, string>
---@param name any
---@param default any
---@return number|string|boolean
local function option(loaded, settings, name, default)
  local earlier = declared(loaded, "options", name)
  if earlier and default ~= nil and default ~= earlier.default then
    notes.warn(fail.place(), "the option '%s' has two defaults; the first, %s, holds", name, tostring(earlier.default))
  end
  if earlier then
    return earlier.value
  end
  local value, typed = default, settings[name:lower()]
  if type(default) == "number" then
    value = typed and (tonumber(typed) or fail.here("the option '%s' needs a number, not '%s'", name, typed)) or value
    value = math.tointeger(value) or value
  elseif type(default) == "string" then
    value = typed and typed:lower() or value
  elseif type(default) ~= "boolean" then
    fail.here('option("%s", DEFAULT) needs a number, a string or a boolean as its default', name)
  elseif typed then
    value = ({ ["true"] = true, ["false"] = false, ["1"] = true, ["0"] = false })[typed:lower()]
    if value == nil then
      fail.here("the option '%s' needs true or false, not '%s'", name, typed)
    end
  end
  table.insert(loaded.options, { name = name, value = value, default = default })
  return value
end

--- The value of a parameter or an option, as a file sees it.
---@param loaded Source
---@param name string
---@return any
local function value_of(loaded, name)
  local found = list.find(list.extend(list.extend({}, loaded.parameters), loaded.options), function(declaration)
    return declaration.name == name
  end)
  return found and sandbox.outward(found.symbol or found.value)
end

--- Makes a name in pasted text a parameter, with the value of --set as its default.
---@param loaded Source
---@param settings table<string, string>
---@param name string
---@return Poly?
local function from_setting(loaded, settings, name)
  local default = settings[name:lower()]
    and expression.value(settings[name:lower()], function(word)
      return word == "pi" and math.pi or nil
    end)
  local symbol = default and param(loaded, name, default)
  if symbol then
    declared(loaded, "parameters", name).from_setting = true
  end
  return symbol
end

--- Loads a path, or the name of a bundled stencil.
---@param path string
---@param settings table<string, string> values of --set, by lower-case name
---@return Source
function source.load(path, settings)
  local name = path:match("[^/]*$"):gsub("%.[lL][uU][aA]$", "")
  local file = on_disk(path) or not path:find("/") and bundle.file(name)
  if not file then
    local hint = path:find("/") and "" or bundle.topic_hint(name) or fail.hint(name, bundle.names("stencils"))
    fail.at(nil, "%s is neither a file nor a bundled stencil%s", path, hint)
  end
  local loaded = { name = file.directory and name or name:lower(), file = file, parameters = {}, options = {} }
  loaded.notes, loaded.own_restrictions = notes.start(), {}
  local imported, running, count, of_bundle = {}, { [file.path] = true }, 0, {}

  ---@param importer File
  ---@return table
  local function services(importer)
    ---@param wanted any
    ---@param further any
    ---@return any
    local function import(wanted, further)
      if further ~= nil then
        notes.warn(fail.place(), "import takes one name, and ignores what follows it")
      end
      if type(wanted) ~= "string" or not wanted:match("^[^./\\%c][^/\\%c]*$") then
        fail.here("import takes the plain name of a stencil file beside this one, or of a bundled one; no folders")
      end
      wanted = wanted:gsub("%.lua$", "")
      local beside = importer.directory and importer.directory .. wanted .. ".lua"
      local folder = beside and host.folder(beside)
      if folder and folder ~= host.folder(importer.directory .. ".") and folder ~= host.folder(importer.path) then
        fail.here("cannot import '%s': it is a link to another folder", wanted)
      end
      local found = beside and beside ~= importer.path and on_disk(beside) or bundle.file(wanted)
      if not found then
        local names = list.extend(bundle.names("stencils"), bundle.names("stencils/transfers"))
        fail.here("cannot import '%s': it is neither beside the file nor bundled%s", wanted, fail.hint(wanted, names))
      elseif running[found.path] and found.directory then
        fail.here("'%s' imports itself in a circle", wanted)
      elseif imported[found.text] == nil then
        count = count + 1
        if count > limits.imports then
          fail.here("a file may import at most %d others", limits.imports)
        end
        running[found.path] = true
        imported[found.text] = run(services(found))
        of_bundle[imported[found.text]] = not found.directory
        running[found.path] = nil
      end
      return imported[found.text]
    end
    return {
      file = importer,
      import = import,
      declared = function(wanted)
        return value_of(loaded, wanted)
      end,
      from_setting = function(wanted)
        return from_setting(loaded, settings, wanted)
      end,
      param = function(wanted, default)
        return param(loaded, wanted, default)
      end,
      option = function(wanted, default)
        return option(loaded, settings, wanted, default)
      end,
    }
  end

  local own = services(file)
  local value = run(own)
  loaded.value, loaded.import = fail.within(file.path, sandbox.inward, value), sandbox.inward(own.import)
  local grid, inner = value, loaded.value
  for _ = 1, limits.levels do
    if not (list.is_plain(grid) and list.is_plain(inner)) then
      break
    end
    loaded.own_restrictions[inner.restriction or false] = file.directory and not of_bundle[grid.restriction or false]
    grid, inner = grid.coarse, inner.coarse
  end
  return loaded
end

--- For commands that only generate: each --set must name an option of the file.
---@param loaded Source
---@param settings table<string, string>
function source.check_settings(loaded, settings)
  for _, name in ipairs(list.keys(settings)) do
    ---@param declaration { name: string }
    ---@return boolean
    local function is_named(declaration)
      return declaration.name:lower() == name
    end
    local parameter = list.find(loaded.parameters, is_named)
    if parameter and not parameter.from_setting then
      fail.at(nil, "'%s' is a parameter and stays symbolic in generated code; set it when the analysis runs", name)
    elseif not (parameter or list.find(loaded.options, is_named)) then
      fail.at(
        nil,
        "%s has no option '%s'%s",
        loaded.name,
        name,
        fail.hint(
          name,
          list.fields(loaded.options, "name")
        )
      )
    end
  end
end

--- A bundled transfer, whatever files lie beside the user's.
---@param name string
---@return function
function source.bundled_transfer(name)
  ---@param wanted string
  ---@return any
  local function import(wanted)
    return run({ file = assert(bundle.file(wanted)), import = import })
  end
  return sandbox.inward(import(name))
end

--- "FILE:LINE" of the assignment to a key. Lua keeps no lines for table fields, so this reads the text.
---@param file File
---@param ... string keys from the outer table inwards
---@return string
function source.place(file, ...)
  local text, found = file.text:gsub("%-%-[^\n]*", ""), nil
  for _, key in ipairs({ ... }) do
    local pattern = "()%f[%w_]" .. tostring(key):sub(1, 64):gsub("%W", "%%%0") .. "[\"']?%]?%s*=[^=]"
    local first
    for position in text:gmatch(pattern, found or 1) do
      if not text:sub(math.max(1, position - 6), position - 1):find("local ") then
        first = first or position
      end
    end
    found = first or found
  end
  return found and file.path .. ":" .. lexical.line_at(text, found) or file.path
end

return source
