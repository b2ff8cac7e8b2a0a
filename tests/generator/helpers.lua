local hierarchy = require("3_method.hierarchy")
local host = require("host")
local main = require("main")
local problem = require("2_problem.problem")
local source = require("1_load.source")

local helpers = {}

-- How many rounds a property test makes; SAMA_FUZZ_ROUNDS asks for a long run.
helpers.rounds = tonumber(os.getenv("SAMA_FUZZ_ROUNDS")) or 2000

function helpers.equal(value, expected)
  if value ~= expected then
    error(("expected %s, got %s"):format(tostring(expected), tostring(value)), 2)
  end
end

function helpers.contains(whole, part)
  if not whole:find(part, 1, true) then
    error(("'%s' is not in: %s"):format(part, whole), 2)
  end
end

-- Text with a line end or a brace is a file's content; anything else is a bundled name.
local function path_of(file)
  host.files["test.lua"] = file
  return file:find("^[%w-]+$") and file or "test.lua"
end

function helpers.run(command, file, options, settings)
  return main.run({ command = command, path = path_of(file), options = options or {}, settings = settings or {} })
end

function helpers.kernel(file, options, settings)
  local status, text = helpers.run("kernel", file, options, settings)
  assert(status == 0, text)
  return text
end

function helpers.method(file, options, settings, depth)
  return hierarchy.build(problem.read(source.load(path_of(file), settings or {})), options or {}, depth or 2)
end

-- The file must be refused as bad input, with a message that has each of the parts.
function helpers.refused(file, options, ...)
  local status, message = helpers.run("kernel", file, options)
  assert(status == 2, ("status %d for: %s\n%s"):format(status, file, message:sub(1, 200)))
  for _, part in ipairs({ ... }) do
    helpers.contains(message, part)
  end
  assert(not message:find("\n") and not message:find("gen/"), message)
end

return helpers
