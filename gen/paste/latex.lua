-- LaTeX -> plain text with square brackets round the matrix, & between cells and ; between rows.
local fail = require("base.fail")

local latex = {}

local DEEPEST = 50

local REPLACED = { cdot = "*", times = "*", ast = "*", lbrack = "[", rbrack = "]", cr = ";", newline = ";" }
REPLACED.triangleq, REPLACED.equiv, REPLACED.coloneqq, REPLACED.approx, REPLACED.sim = "=", "=", "=", "=", "="
for name in
  (
    "quad qquad displaystyle textstyle scriptstyle small footnotesize hline hfill nonumber notag big Big bigg "
    .. "Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr"
  ):gmatch("%a+")
do
  REPLACED[name] = " "
end

-- What becomes of a command and its arguments.
local FRACTION = { 2, "((%s)/(%s))" }
local WITH_ARGUMENTS = { frac = FRACTION, dfrac = FRACTION, tfrac = FRACTION, cfrac = FRACTION, nicefrac = FRACTION }
WITH_ARGUMENTS.sfrac, WITH_ARGUMENTS.sqrt = FRACTION, { 1, " sqrt(%s)" }
for name in ("phantom hphantom vphantom hspace vspace label tag color cellcolor"):gmatch("%a+") do
  WITH_ARGUMENTS[name] = { 1, "" }
end
for name in
  (
    "mathbf mathrm mathit mathcal mathsf boldsymbol bm text textbf mbox underline boxed hat widehat tilde "
    .. "operatorname"
  ):gmatch("%a+")
do
  WITH_ARGUMENTS[name] = { 1, "%s" }
end

local DOTS = { dots = true, ldots = true, cdots = true, vdots = true, ddots = true }
local WRAPPERS = " equation equation* align align* displaymath math gather gather* center "

--- Whether some text is LaTeX.
---@param text string
---@return boolean
function latex.is(text)
  return text:find("[\\&$]") ~= nil
end

---@param text string
---@return string
function latex.plain(text)
  local at, depth, converted = 1, 0, nil
  text = text:gsub("%f[%%]%%[^\n]*", "")

  --- One argument: a group, a command or a single character, as in \frac13.
  ---@return string
  local function argument()
    at = text:find("%S", at) or #text + 1
    local grouped = text:sub(at, at) == "{"
    at = at + (grouped and 1 or 0)
    return converted(not grouped)
  end

  ---@param name string
  ---@return string
  local function command(name)
    if name == "begin" or name == "end" then
      local environment = argument()
      if name == "begin" and environment:find("matrix%*$") then
        at = text:match("^ ?%[[clr]%]()", at) or at
      elseif name == "begin" and (environment == "array" or environment == "tabular") then
        at = text:match("^ ?%[[tbc]%]()", at) or at
        argument()
      end
      return WRAPPERS:find(" " .. environment .. " ", 1, true) and " " or name == "begin" and "[" or "]"
    elseif name == "left" or name == "right" then -- a prolongation is printed with its brackets turned outwards
      local delimiter, after = text:match("^%s*(\\?[][(){}.|])()", at)
      at = after or at
      return not delimiter and " "
        or delimiter:find("[][]") and (name == "left" and "[" or "]")
        or delimiter:find("[(){}]") and (name == "left" and "(" or ")")
        or " "
    elseif DOTS[name] then
      fail.here("the stencil text leaves entries out with \\%s; write them all", name)
    elseif WITH_ARGUMENTS[name] then
      local count, format = table.unpack(WITH_ARGUMENTS[name])
      local first = argument()
      local second = count > 1 and argument() or nil
      if second and first:find("^[+-]?[%d.]+$") and second:find("^[%d.]+$") then
        return "(" .. first .. "/" .. second .. ")"
      end
      return format:format(first, second)
    end
    return REPLACED[name] or " " .. name:gsub("^var", "") .. " "
  end

  --- The text up to the end of the group, or with `single` its next item alone.
  ---@param single boolean?
  ---@return string
  function converted(single)
    local parts = {}
    depth = depth < DEEPEST and depth + 1 or fail.here("the stencil text is nested too deeply")
    while at <= #text and not (single and parts[1]) do
      local run = not single and text:match("^[^\\{}$~^_]+", at) or text:match("^" .. utf8.charpattern, at) or " "
      at = at + #run
      if run == "}" then
        break
      elseif run == "{" then
        local inner = converted()
        run = inner == "," and inner
          or inner:find("[,;&[]") and "[" .. inner .. "]"
          or inner:find("%S") and "(" .. inner .. ")"
          or ""
      elseif run == "^" or run == "_" then
        run = run .. "(" .. argument():gsub(" ", "") .. ")"
      elseif run == "$" or run == "~" then
        run = " "
      elseif run == "\\" then
        local name = text:match("^%a+", at) or text:sub(at, at)
        at = at + #name
        if name == "\\" then
          at = text:match("^%*?%[ ?%-?[%d.]+ ?%a%a ?%]()", at) or at
        end
        run = name == "\\" and ";" or name:find("^%a") and command(name) or " "
      end
      parts[#parts + 1] = run
    end
    depth = depth - 1
    return table.concat(parts)
  end

  local parts = {}
  while at <= #text do
    parts[#parts + 1] = converted()
  end
  local plain = table.concat(parts)
  -- Where \\ ends the rows, a line end is only a space.
  return text:find("\\\\")
      and plain:gsub("\n[ \t]*\n", "\0"):gsub("[\n\t]", " "):gsub("%z", text:find("\\begin") and " " or "\n\n")
    or plain
end

return latex
