-- Coefficients as plain numbers, for the judgements that exact arithmetic cannot make: which term is the larger,
-- or whether cos^2 + sin^2 cancels against 1.
local number = require("exact.number")
local places = require("exact.places")
local poly = require("exact.poly")

local sample = {}

local WIDTH, VANISHING_WIDTH = 1 / 64, 2 ^ -60

local FUNCTIONS = {
  sum = function(x)
    return x
  end,
  reciprocal = function(x)
    return 1 / x
  end,
  heaviside = function(x) -- what holds on either side of a step is there in a sample
    return x > 0 and 0.7 or 0.3
  end,
}

---@alias Sampler fun(p: Poly): number, number the real and the imaginary part

--- Evaluates at the parameters' defaults; with `generic`, a little off them, where no term vanishes by accident.
---@param parameters { default: number }[]
---@param generic boolean
---@return Sampler
function sample.at(parameters, generic)
  local known, value, width = {}, nil, WIDTH
  --- In k(x + h / 2) the width only moves the place, and the limit of a fine grid shows what a stencil stands for.
  ---@param atom Atom
  ---@return number
  local function call_value(atom)
    local call, outer = FUNCTIONS[atom.name] or poly.FUNCTIONS[atom.name], width
    width = poly.uses(atom.argument, places.is_coordinate) and VANISHING_WIDTH or WIDTH
    local result = call((value(atom.argument)))
    width = outer
    return math.abs(result) < math.huge and result or call((value(atom.argument)))
  end
  ---@param atom Atom
  ---@return number
  local function atom_value(atom)
    if atom.kind == "parameter" then
      local default, nudge = parameters[atom.index + 1].default, generic and 0.0137 * math.sqrt(atom.index + 2) or 0
      return default == 0 and nudge or default * (1 - nudge)
    elseif atom.argument then
      known[atom] = known[atom] or call_value(atom)
      return known[atom]
    end
    return atom.sampled or atom.kind == "width" and width or 1
  end
  function value(p)
    local parts = { 0, 0 }
    for _, term in ipairs(poly.terms(p)) do
      local product, part = number.float(term.factor), 1
      for _, factor in ipairs(term.monomial.factors) do
        product, part = product * atom_value(factor.atom) ^ factor.power, factor.atom.kind == "imaginary" and 2 or part
      end
      parts[part] = parts[part] + (math.abs(product) < math.huge and product or 0)
    end
    return parts[1], parts[2]
  end
  return value
end

return sample
