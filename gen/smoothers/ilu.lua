-- Incomplete LU without fill, in lexicographic order, with the weights that it tends to away from a boundary.
local fail = require("fail")
local inverse = require("model.smoother").inverse
local list = require("list")
local operator = require("model.operator")
local symbols = require("exact.symbols")

--- M = L D^-1 U agrees with K on its pattern, so x[o] = K[o] - sum of x[p] x[q] / x[0] over p < 0 < q with p + q = o.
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
  local limits = symbols.limit(starts, function(x)
    local updated = list.extend({}, starts)
    for p = 1, centre - 1 do
      for q = centre + 1, #x do
        local o = index_of[table.concat(operator.shifted(K.entries[p].offset, K.entries[q].offset), " ")]
        if o then
          updated[o] = updated[o] - x[p] * x[q] / x[centre]
        end
      end
    end
    return updated
  end)
  -- The change goes into the stiffness, so that the factors are those of the system of one time step.
  local factors = operator.build(K.rows, K.rows, K.period, function(add)
    for index, entry in ipairs(K.entries) do
      add(entry.cell, 1, 1, entry.offset, entry.weight + grid.b * (limits[index] - starts[index]))
    end
  end)
  factors.splits = true
  local D = factors:diagonal()
  return { { inverse(D + factors:upper()), D, inverse(D + factors:lower()), work = 2 } }
end

return { ilu = { about = "incomplete LU on the stencil's own pattern", steps = ilu } }
