-- Cubics on intervals, by the value and the slope at each vertex. The slope is per cell, so it is h u'.
---@type Family
local hermite = { lowest = 3, highest = 3, highest_dim = 1, continuous = true }

-- The coefficients of 1, x, x^2 and x^3: for the left value and slope, and then the right ones.
local CUBICS = { { 1, 0, -3, 2 }, { 0, 1, -2, 1 }, { 0, 0, 3, -2 }, { 0, 0, -1, 1 } }

---@return integer
function hermite.smoothness()
  return 1
end

---@return Line[][]
function hermite.box()
  local own = { degree = 3, continuous = true, nodal = true, positions = { 0, 0 }, orders = { 0, 1 }, pieces = {} }
  for piece = 1, 4 do
    own.pieces[piece] = { unknown = (piece - 1) % 2 + 1, cell = (piece - 1) // 2 }
  end
  function own.value(piece, x, order)
    local sum = 0
    for power = 3, order, -1 do
      local coefficient = CUBICS[piece][power + 1]
      for k = power - order + 1, power do
        coefficient = coefficient * k
      end
      sum = sum * x + coefficient
    end
    return sum
  end
  return { { own } }
end

return hermite
