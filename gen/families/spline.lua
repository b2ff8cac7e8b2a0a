-- Uniform B-splines of greatest smoothness, on boxes. A cell has one, which is centred on its corner or its middle.
local list = require("base.list")

---@type Family
local spline = { lowest = 1, continuous = true, is_wide = true }

--- A derivative of the B-spline on [0, degree + 1], at x in its piece that starts at `start`.
---@param degree integer
---@param start integer
---@param x number from 0 to 1
---@param order integer
---@return number
local function cardinal(degree, start, x, order)
  local values = { [0] = order <= degree and 1 or 0 } -- on each piece
  for p = 1, degree do
    for k = p, 0, -1 do
      local own, before = values[k] or 0, values[k - 1] or 0
      values[k] = p > degree - order and own - before or ((x + k) * own + (p + 1 - x - k) * before) / p
    end
  end
  return values[start]
end

---@param degree integer
---@return integer
function spline.smoothness(degree)
  return degree - 1
end

---@param choice ElementChoice
---@return Line[][]
function spline.box(choice)
  local degree = choice.degree
  local own = { degree = degree, continuous = true, positions = { degree % 2 == 0 and 0.5 or 0 }, pieces = {} }
  for piece = 1, degree + 1 do
    own.pieces[piece] = { unknown = 1, cell = piece - 1 - degree // 2 }
  end
  function own.value(piece, x, order)
    return cardinal(degree, degree + 1 - piece, x, order)
  end
  function own.refinement(factor) -- the coefficients of factor * ((1 + z + .. + z^(factor - 1)) / factor)^(degree + 1)
    local weights = { factor }
    for _ = 0, degree do
      local spread = {}
      for k, weight in ipairs(weights) do
        for shift = 0, factor - 1 do
          spread[k + shift] = (spread[k + shift] or 0) + weight / factor
        end
      end
      weights = spread
    end
    return weights
  end
  return { list.repeated(own, choice.mesh.dim) }
end

return spline
