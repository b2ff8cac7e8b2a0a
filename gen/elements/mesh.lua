-- The five meshes. Each is a lattice of unit cells, whole or cut into simplices, and a linear map from there to space:
-- x = sum over the axes k of xi_k h_k L_k, with the lattice vectors L_k.
local fail = require("base.fail")
local list = require("base.list")
local monomial = require("exact.monomial")
local number = require("exact.number")
local poly = require("exact.poly")
local symbols = require("exact.symbols")

local mesh = {}

---@class Side An element next to a face.
---@field cell integer[]
---@field element integer

---@class Face
---@field plus Side it lies in the cell at the origin
---@field minus Side
---@field normal integer[] on the lattice, out of `plus`
---@field axis integer? of a box
---@field vertices integer[][]? of a simplex

---@class Mesh
---@field name string
---@field dim integer
---@field simplices boolean
---@field elements integer[][][] the vertices of each element of a cell, in ascending order
---@field faces Face[] those that a cell owns
---@field jacobian Poly[][] d x_i / d xi_k
---@field inverse Poly[][] d xi_k / d x_i
---@field volume Poly of a cell

--- Each simplex walks from the origin to (1, .., 1) along the axes, in one of their orders.
---@param dim integer
---@return integer[][][]
local function simplices_of(dim)
  local paths = { { { 0, 0, 0 } } }
  for _ = 1, dim do
    local longer = {}
    for _, path in ipairs(paths) do
      for axis = 1, dim do
        local vertex = { table.unpack(path[#path]) }
        vertex[axis] = vertex[axis] + 1
        longer[#longer + 1] = vertex[axis] == 1 and list.extend(list.extend({}, path), { vertex }) or nil
      end
    end
    paths = longer
  end
  return paths
end

--- The barycentric coordinates of a simplex are the gaps in 1 >= xi_p1 >= xi_p2 >= .. >= 0. These are their gradients.
---@param vertices integer[][]
---@return integer[][]
function mesh.gradients(vertices)
  return list.map(vertices, function(vertex, k)
    return list.axes(function(axis)
      return (k > 1 and vertex[axis] - vertices[k - 1][axis] or 0)
        - (vertices[k + 1] and vertices[k + 1][axis] - vertex[axis] or 0)
    end)
  end)
end

--- The barycentric coordinates of a point.
---@param vertices integer[][]
---@param x number[]
---@return number[]
function mesh.barycentric(vertices, x)
  return list.map(mesh.gradients(vertices), function(gradient, k)
    return (k == 1 and 1 or 0) + gradient[1] * x[1] + gradient[2] * x[2] + gradient[3] * x[3]
  end)
end

--- The point with the given weights on some vertices; without weights, their centre.
---@param vertices number[][]
---@param weights number[]?
---@return number[]
function mesh.point(vertices, weights)
  return list.axes(function(axis)
    local sum = 0
    for k, vertex in ipairs(vertices) do
      sum = sum + vertex[axis] * (weights and weights[k] or 1 / #vertices)
    end
    return sum
  end)
end

--- The simplex that holds a point which lies on no face.
---@param elements integer[][][]
---@param x number[]
---@return Side
function mesh.locate(elements, x)
  local cell = list.map(x, math.floor)
  local _, element = list.find(elements, function(vertices)
    return math.min(table.unpack(mesh.barycentric(vertices, { x[1] - cell[1], x[2] - cell[2], x[3] - cell[3] }))) > 0
  end)
  return { cell = cell, element = element }
end

--- The simplices that one refinement cuts a simplex into, with each vertex in its barycentric coordinates.
---@type fun(dim: integer): number[][][]
mesh.subdivision = list.memoized(function(dim)
  local paths, all = simplices_of(dim), {}
  for _, cell in ipairs(list.box({ dim > 0 and 2 or 1, dim > 1 and 2 or 1, dim > 2 and 2 or 1 })) do
    for _, path in ipairs(paths) do
      local is_inside = true
      local small = list.map(path, function(vertex)
        local weights = mesh.barycentric(paths[1], mesh.point({ vertex, cell }))
        is_inside = is_inside and math.min(table.unpack(weights)) >= 0
        return weights
      end)
      all[#all + 1] = is_inside and small or nil
    end
  end
  return all
end)

---@param self Mesh
---@return Face[]
local function faces_of(self)
  local faces = {}
  for axis = 1, self.simplices and 0 or self.dim do
    local normal = list.axes(function(other)
      return other == axis and 1 or 0
    end)
    faces[axis] = {
      plus = { cell = { 0, 0, 0 }, element = 1 },
      minus = { cell = normal, element = 1 },
      normal = normal,
      axis = axis,
    }
  end
  for index, vertices in ipairs(self.simplices and self.elements or {}) do
    for opposite, gradient in ipairs(mesh.gradients(vertices)) do
      local own, normal = list.extend({}, vertices), { -gradient[1], -gradient[2], -gradient[3] }
      table.remove(own, opposite)
      if list.find(normal, function(x)
        return x ~= 0
      end) > 0 then
        local minus = mesh.locate(self.elements, mesh.point({ mesh.point(own), normal }, { 1, 0.01 }))
        faces[#faces + 1] =
          { plus = { cell = { 0, 0, 0 }, element = index }, minus = minus, normal = normal, vertices = own }
      end
    end
  end
  return faces
end

--- The root of a sum of squares, with a single term's widths outside.
---@param p Poly
---@return Poly
local function root(p)
  local terms = poly.terms(p)
  local widths, rest = monomial.split(terms[1].monomial, "width")
  if list.find(terms, function(term)
    return monomial.split(term.monomial, "width") ~= widths
  end) then
    return poly.call("sqrt", p)
  end
  local halves = {}
  for _, factor in ipairs(widths.factors) do
    halves[factor.atom] = factor.power // 2
  end
  return poly.term(1, monomial.of(halves))
    * poly.call("sqrt", #terms == 1 and poly.term(terms[1].factor, rest) or p / poly.term(1, widths))
end

--- A face's unit normal, and the area in space of a piece whose lattice area times the normal is `face.normal`.
---@param self Mesh
---@param face Face
---@return Poly[] normal, Poly area
function mesh.face_geometry(self, face)
  local normal, squares = {}, poly.zero
  for i = 1, self.dim do
    normal[i] = poly.zero
    for k = 1, self.dim do
      normal[i] = normal[i] + self.inverse[k][i] * face.normal[k]
    end
    squares = squares + normal[i] * normal[i]
  end
  local length = root(squares)
  return list.map(normal, function(component)
    return component / length
  end), self.volume * length
end

--- The lattice vectors as the columns of a 3 x 3 matrix.
---@param dim integer
---@param vectors any
---@return Poly[][]
local function lattice_of(dim, vectors)
  local valid = vectors == nil
    or type(vectors) == "table"
      and not getmetatable(vectors)
      and #vectors == dim
      and list.all(vectors, function(vector)
        return list.is_plain(vector) and #vector == dim
      end)
  if not valid then
    fail.here("a mesh takes nothing, or a list of %d lattice vectors with %d components each, in units of h", dim, dim)
  end
  return list.axes(function(i)
    return list.axes(function(k)
      local entry = poly.of(vectors and i <= dim and k <= dim and vectors[k][i] or i == k and 1 or 0)
      if poly.uses(entry, function(atom)
        return atom.kind ~= "parameter" and atom.kind ~= "call"
      end) then
        fail.here("lattice vectors hold real numbers and parameters; they are in units of h, so leave h out")
      end
      return entry
    end)
  end)
end

---@param name string
---@param dim integer
---@param simplices boolean
---@param vectors any
---@return Mesh
local function new(name, dim, simplices, vectors)
  local L, determinant = lattice_of(dim, vectors), poly.zero
  ---@param i integer
  ---@param k integer
  ---@return Poly
  local function cofactor(i, k)
    local a, b, c, d = i % 3 + 1, (i + 1) % 3 + 1, k % 3 + 1, (k + 1) % 3 + 1
    return L[a][c] * L[b][d] - L[a][d] * L[b][c]
  end
  for k = 1, 3 do
    determinant = determinant + L[1][k] * cofactor(1, k)
  end
  if math.abs(number.float(poly.constant(determinant) or 1)) < 1e-12 then
    fail.here("the lattice vectors are linearly dependent, so the cell has no volume")
  end
  local self = { name = name, dim = dim, simplices = simplices, jacobian = {}, inverse = {} }
  self.volume = poly.call("abs", determinant)
  for k = 1, dim do
    self.volume, self.jacobian[k], self.inverse[k] = self.volume * symbols.widths[k], {}, {}
    for i = 1, dim do
      self.jacobian[k][i] = L[k][i] * symbols.widths[i]
      self.inverse[k][i] = cofactor(i, k) / determinant / symbols.widths[k]
    end
  end
  self.elements = simplices and simplices_of(dim) or { list.box({ 2, dim > 1 and 2 or 1, dim > 2 and 2 or 1 }) }
  self.faces = faces_of(self)
  return self
end

--- Whether two meshes are alike, though they may have been made twice.
---@param a Mesh
---@param b Mesh
---@return boolean
function mesh.same(a, b)
  return a == b
    or a.name == b.name
      and list.all(a.jacobian, function(row, i)
        return list.all(row, function(entry, k)
          return poly.same(entry, b.jacobian[i][k])
        end)
      end)
end

--- The mesh of two parts of a form, if either has one.
---@param a Mesh?
---@param b Mesh?
---@return Mesh?
function mesh.shared(a, b)
  if a and b and not mesh.same(a, b) then
    fail.here("the form mixes functions on two meshes, of %s and of %s; declare all fields on one", a.name, b.name)
  end
  return a or b
end

mesh.BOXES = { "intervals", "squares", "cubes" }

--- The functions that make a mesh, by name.
---@type table<string, fun(vectors: any): Mesh>
mesh.makers = {}
for name, shape in pairs({
  intervals = { 1 },
  squares = { 2 },
  cubes = { 3 },
  triangles = { 2, true },
  tetrahedra = { 3, true },
}) do
  mesh.makers[name] = function(vectors)
    return new(name, shape[1], shape[2] or false, vectors)
  end
end

return mesh
