-- One entry or prefactor of a pasted stencil -> its value. Products need no sign, as in 2\epsilon or 3 h.
local fail = require("base.fail")
local poly = require("exact.poly")

local expression = {}

local DEEPEST = 50

local FUNCTIONS = { sqrt = true, sin = true, cos = true, tan = true, exp = true, log = true, abs = true }
local IMAGINARY = { i = true, j = true, im = true, I = true }

-- Characters of printed mathematics in plain letters.
local PLAIN =
  { ["ϵ"] = " epsilon ", ["ϕ"] = " phi ", ["µ"] = " mu ", ["ⅈ"] = " I ", ["√"] = " sqrt ", ["ₓ"] = "_x" }
PLAIN["⋅"], PLAIN["·"], PLAIN["×"], PLAIN["∗"], PLAIN["½"], PLAIN["¼"] = "*", "*", "*", "*", "(1/2)", "(1/4)"
local GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau "
  .. "upsilon phi chi psi omega"
local code = utf8.codepoint("α")
for name in GREEK:gmatch("%a+") do
  PLAIN[utf8.char(code)], code = " " .. name .. " ", code + 1
end
for digit, character in ipairs({ "⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹" }) do
  PLAIN[character], PLAIN[utf8.char(0x2080 + digit - 1)] = "\1" .. digit - 1, "_" .. digit - 1
end
PLAIN["⁻"] = "\1-"

---@alias Resolver fun(name: string): number|Poly|nil the value of a name in the text

--- The value of a word that is just a decimal or a fraction, in any notation.
---@param word string
---@return number?
function expression.plain(word)
  ---@param part string
  ---@return number?
  local function decimal(part)
    return part:match("^[+-]?[%d.]+$") and tonumber(part)
      or part:match("^[+-]?[%d.]+[eEdD][+-]?%d+$") and tonumber((part:gsub("[dD]", "e")))
      or nil
  end
  local top, bottom = word:match("^([^/]+)//?([^/]+)$")
  local numerator, denominator = decimal(top or word), decimal(bottom or "1")
  if numerator and denominator == 0 then
    fail.here("'%s' in the stencil text divides by zero", word:sub(1, 40))
  end
  return numerator and denominator and numerator / denominator
end

---@class Token
---@field kind "number"|"name"|string an operator or a bracket is its own kind
---@field value number|string?

---@param text string
---@return Token[]?
local function tokens_of(text)
  text = text:gsub("[\194-\244][\128-\191]*", PLAIN):gsub("\1([\1%d-]+)", function(exponent)
    return "^(" .. exponent:gsub("\1", "") .. ")"
  end)
  text = text:gsub("%*%*", "^"):gsub("//", "/"):gsub(" ?_%((%w+)%)", "_%1"):gsub(" _", "_")
  local tokens, at = {}, text:find("%S")
  while at do
    local word = text:match("^[%d.]+[eEdD][+-]?%d+", at) or text:match("^[%d.]+", at) or text:match("^%a[%w_]*", at)
    if word and word:find("^%a") then
      tokens[#tokens + 1] = { kind = "name", value = word }
    elseif word then
      tokens[#tokens + 1] = { kind = "number", value = expression.plain(word) }
    else
      word = text:match("^[-+*/^()]", at)
      tokens[#tokens + 1] = { kind = word }
    end
    if not word or tokens[#tokens].kind == "number" and not tokens[#tokens].value then
      return nil
    end
    at = text:find("%S", at + #word)
  end
  return tokens
end

--- The value of some text, or an error that quotes it.
---@param text string
---@param resolve Resolver
---@return number|Poly
function expression.value(text, resolve)
  local plain = expression.plain(text)
  if plain then
    return plain
  end
  ---@param reason string
  local function refuse(reason)
    fail.here("'%s' in the stencil text %s", text:sub(1, 60):gsub("%c", " "), reason)
  end
  local UNREADABLE = "is not a number, a fraction or a formula"
  local tokens, at, depth = tokens_of(text) or refuse(UNREADABLE), 1, 0
  ---@param kind string
  ---@return Token?
  local function take(kind)
    if tokens[at] and tokens[at].kind == kind then
      at = at + 1
      return tokens[at - 1]
    end
  end
  ---@return boolean
  local function follows_unsigned()
    return tokens[at] ~= nil and (tokens[at].kind == "name" or tokens[at].kind == "(")
  end
  local sum, signed, power

  ---@return number|Poly
  local function atom()
    local token = take("number") or take("name") or take("(") or refuse(UNREADABLE)
    if token.kind == "(" then
      local inner = sum()
      return take(")") and inner or refuse("lacks a closing bracket")
    elseif token.kind == "number" then
      return token.value + 0.0
    elseif not FUNCTIONS[token.value] then
      local name = token.value
      return resolve(name)
        or IMAGINARY[name] and poly.i
        or refuse(
          (
            "has the name '%s', which has no value; before the stencil, write local %s = param(\"%s\", DEFAULT), "
            .. "or give --set %s=VALUE"
          ):format(name, name, name, name)
        )
    end
    local exponent = take("^") and signed(atom) or 1 -- as in cos^2(x)
    local bracketed = tokens[at] and tokens[at].kind == "("
    local argument = (bracketed and atom or power)()
    if not bracketed and follows_unsigned() and not FUNCTIONS[tokens[at].value] and token.value ~= "sqrt" then
      refuse("may be read in two ways; put the argument of " .. token.value .. " in brackets")
    end
    return poly.elementary(token.value)(argument) ^ exponent
  end

  ---@param operand fun(): number|Poly
  ---@return number|Poly
  function signed(operand)
    depth = depth < DEEPEST and depth + 1 or refuse("is nested too deeply")
    local value = take("-") and -signed(operand) or take("+") and signed(operand) or operand()
    depth = depth - 1
    return value
  end

  ---@return number|Poly
  function power()
    depth = depth < DEEPEST and depth + 1 or refuse("is nested too deeply")
    local base = atom()
    local value = take("^") and base ^ signed(power) or base
    depth = depth - 1
    return value
  end

  ---@return number|Poly
  local function product()
    local value, divided = signed(power), false
    while true do
      if take("/") then
        local divisor = signed(power)
        value, divided = divisor ~= 0 and value / divisor or refuse("divides by zero"), true
      elseif take("*") then
        value, divided = value * signed(power), false
      elseif divided and follows_unsigned() then
        refuse("may be read in two ways; put the denominator in brackets, as in 1/(2h) or (1/2)h")
      elseif follows_unsigned() or tokens[at] and tokens[at].kind == "number" and tokens[at - 1].kind == ")" then
        value = value * power()
      else
        return value
      end
    end
  end

  ---@return number|Poly
  function sum()
    local value = product()
    while tokens[at] and (tokens[at].kind == "+" or tokens[at].kind == "-") do
      value = value + product()
    end
    return value
  end

  local value = sum()
  if tokens[at] then
    refuse(UNREADABLE)
  end
  return value
end

return expression
