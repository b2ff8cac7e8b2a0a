-- The harmonic block of a scalar two-grid method whose smoothers keep the harmonics apart:
-- T = S_post (I - p q^T) S_pre with diagonal S, unrolled over the harmonics.
local complex = require("4_symbols.complex")
local evaluate = require("4_symbols.evaluate")
local list = require("base.list")
local number = require("exact.number")
local poly = require("exact.poly")
local structure = require("3_method.structure")

local rank_one = {}

local MOST_HARMONICS = 64

---@param method Hierarchy
---@return boolean
function rank_one.applies(method)
  local fine, coarse = method.levels[1], method.levels[2] or method.levels[1]
  local items = list.extend(structure.operators(fine), { { operator = coarse.system } })
  return list.volume(fine.factors) <= MOST_HARMONICS
    and list.all(fine.smoothers, function(sweep)
      return not sweep.schedule or #sweep.steps == 1
    end)
    and list.all(items, function(item)
      local op = item.operator
      return #op.rows.unknowns == 1 and #op.columns.unknowns == 1 and list.volume(op.period) == 1
    end)
end

--- The sites theta + 2 pi index / factors, with x fastest.
---@param site Site
---@param factors integer[]
---@return Site[]
local function harmonics(site, factors)
  return list.map(list.box(factors), function(index)
    return evaluate.moved(site, function(half, axis)
      local cos, sin = number.turn(index[axis], 2 * factors[axis])
      return half * complex.new(site.g, site.g:constant(cos), site.g:constant(sin))
    end)
  end)
end

--- p = P / harmonics, then q = R K / Kc.
---@param site Site
---@param method Hierarchy
---@param slots_of fun(op: Operator): Slot[]
---@param coarse_coefficient fun(m: Monomial): GraphNode
---@return Complex[]
function rank_one.correction(site, method, slots_of, coarse_coefficient)
  local g, fine, coarse = site.g, method.levels[1], method.levels[2] or method.levels[1]
  local coarse_site = evaluate.moved(site, function(half, axis)
    return complex.power(half, fine.factors[axis])
  end, coarse_coefficient)
  local coarse_hat = complex.label(evaluate.slot(coarse_site, slots_of(coarse.system)[1]), "coarse_hat")
  local inverse = complex.label(complex.reciprocal(coarse_hat), "coarse_inverse")
  local p, q = {}, {}
  for index, harmonic in ipairs(harmonics(site, fine.factors)) do
    local K = complex.label(evaluate.slot(harmonic, slots_of(fine.system)[1]), "system_hat")
    local R = complex.label(evaluate.slot(harmonic, slots_of(fine.restriction)[1]), "restriction_hat")
    local P = complex.label(evaluate.slot(harmonic, slots_of(fine.prolongation)[1]), "prolongation_hat")
    p[index], q[index] = complex.new(g, g:constant(number.fraction(1, list.volume(fine.factors)))) * P, R * K * inverse
  end
  return list.extend(p, q)
end

--- S = the product over the steps of 1 - weight F K.
---@param site Site
---@param level Level
---@param sweep Smoother
---@param slots_of fun(op: Operator): Slot[]
---@return Complex[]
function rank_one.sweep(site, level, sweep, slots_of)
  local g = site.g
  local one = complex.new(g, g.one)
  return list.map(harmonics(site, level.factors), function(harmonic)
    local K, S = complex.label(evaluate.slot(harmonic, slots_of(level.system)[1]), "system_hat"), one
    for _, step in ipairs(sweep.steps) do
      local weight, above, below = g.zero, K, one
      for _, term in ipairs(poly.terms(step.weight)) do
        weight = g:add(weight, g:mul(g:constant(term.factor), site.coefficient(term.monomial)))
      end
      for _, factor in ipairs(step.factors) do
        local value = complex.label(evaluate.slot(harmonic, slots_of(factor.operator)[1]), "splitting_hat")
        above, below = factor.inverse and above or above * value, factor.inverse and below * value or below
      end
      -- Dividing by a real number after the product saves the two products of a complex reciprocal.
      local scale = g:mul(weight, g:reciprocal(g:add(g:mul(below.re, below.re), g:mul(below.im, below.im))))
      S = S * (one - complex.new(g, scale) * (above * complex.new(g, below.re, g:negate(below.im))))
    end
    return S
  end)
end

return rank_one
