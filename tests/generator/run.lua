-- lua5.4 tests/generator/run.lua FILE: runs the tests that FILE returns, from the project's root.
package.path = "gen/?.lua;tests/generator/?.lua"

local tests, passed, failed = dofile(arg[1]), 0, 0
for _, name in ipairs(require("base.list").keys(tests)) do
  local ok, trouble = xpcall(tests[name], function(raised)
    return type(raised) == "table" and raised.message or debug.traceback(raised, 2)
  end)
  print((ok and "ok      %s" or "FAILED  %s\n%s"):format(name, trouble))
  passed, failed = passed + (ok and 1 or 0), failed + (ok and 0 or 1)
end
print(("%d passed, %d failed"):format(passed, failed))
os.exit(failed == 0 and passed > 0)
