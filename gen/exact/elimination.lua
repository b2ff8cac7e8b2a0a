-- Gauss-Jordan elimination on small matrices of floats.
local elimination = {}

--- The inverse, and the least pivot relative to the largest entry; the inverse means nothing if that is near 0.
---@param matrix number[][] it is overwritten
---@return number[][], number
function elimination.inverse(matrix)
  local n, largest, least = #matrix, 0, math.huge
  for i, row in ipairs(matrix) do
    for j = 1, n do
      largest, row[n + j] = math.max(largest, math.abs(row[j])), i == j and 1 or 0
    end
  end
  for k = 1, n do
    local best = k
    for i = k + 1, n do
      best = math.abs(matrix[i][k]) > math.abs(matrix[best][k]) and i or best
    end
    matrix[k], matrix[best] = matrix[best], matrix[k]
    local row, pivot = matrix[k], matrix[k][k]
    least = math.min(least, math.abs(pivot))
    if pivot == 0 then
      return matrix, 0
    end
    for j = k, 2 * n do
      row[j] = row[j] / pivot
    end
    for _, other in ipairs(matrix) do
      local factor = other ~= row and other[k] or 0
      for j = k, factor ~= 0 and 2 * n or 0 do
        other[j] = other[j] - factor * row[j]
      end
    end
  end
  for i, row in ipairs(matrix) do
    matrix[i] = table.move(row, n + 1, 2 * n, 1, {})
  end
  return matrix, least / largest
end

return elimination
