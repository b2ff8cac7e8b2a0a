-- Incomplete LU without fill, in lexicographic order, with the weights that it tends to away from a boundary.
local fail = require("base.fail")
local inverse = require("stencils.inverses").inverse
local list = require("base.list")
local operator = require("operators.operator")
local poly = require("exact.poly")
local symbols = require("exact.symbols")

--- L D^-1 U = K + fill, where x[p] x[q] / x[0] lands at p + q for p < 0 < q. The two agree on K's pattern,
--- so there x[o] = K[o] - what lands at o.
---@param K Operator
---@param grid Grid
---@return table
local function ilu(K, grid)
  local _, centre = list.find(K.entries, function(entry)
    return operator.order(entry) == 0
  end)
  if grid.dim == 1 then
    fail.at(nil, "in 1D ilu drops nothing, so it would be a direct solve, not a smoother")
  elseif #K.rows.unknowns > 1 or list.volume(K.period) > 1 then
    fail.at(nil, "ilu needs a single unknown with constant weights; try collective-gs or block-jacobi")
  elseif not centre then
    fail.here("the smoother 'ilu' would divide by a zero diagonal: the stencil's centre is 0")
  end
  local index_of = {}
  local starts = list.map(K.entries, function(entry, index)
    index_of[table.concat(entry.offset, " ")] = index
    return symbols.one_step(entry.weight)
  end)
  ---@param x Poly[]
  ---@param visit fun(offset: integer[], index: integer?, product: Poly)
  local function each_product(x, visit)
    for p = 1, centre - 1 do
      for q = centre + 1, #x do
        local offset = operator.shifted(K.entries[p].offset, K.entries[q].offset)
        visit(offset, index_of[table.concat(offset, " ")], x[p] * x[q] / x[centre])
      end
    end
  end
  local limits = symbols.limit(starts, function(x)
    local updated = list.extend({}, starts)
    each_product(x, function(_, index, product)
      if index then
        updated[index] = updated[index] - product
      end
    end)
    return updated
  end)
  if operator.same(K, operator.transpose(K)) then -- U is the transpose of L; saying so lets that be proven of M
    table.move(list.reversed(limits), 1, centre - 1, 1, limits)
  end
  -- The factors are those of one time step. Across steps the fill follows K's centre, so it goes with the mass
  -- where that dominates, and with the stiffness where that does.
  local in_time = K.entries[centre].weight / starts[centre]
  local fill = operator.build(K.rows, K.rows, K.period, function(add)
    each_product(limits, function(offset, index, product)
      add(operator.ORIGIN, 1, 1, offset, index and poly.zero or product)
    end)
  end)
  local M = K + in_time * operator.map(fill, poly.gathered)
  M.splits, M.fill = true, K.fill
  return { { inverse(M), work = 2 } }
end

return { ilu = { about = "incomplete LU on the stencil's own pattern", steps = ilu } }
