-- A field: a family's element of some degree on a mesh, under a name. The families are the files in gen/families/.
local box = require("elements.box")
local fail = require("base.fail")
local host = require("host")
local limits = require("base.limits")
local list = require("base.list")
local notes = require("base.notes")
local poly = require("exact.poly")
local quadrature = require("elements.quadrature")
local simplex = require("elements.simplex")

local field = {}

---@class ElementChoice
---@field mesh Mesh
---@field degree integer
---@field nodes fun(degree: integer): number[]

---@class Family
---@field lowest integer degree
---@field highest integer?
---@field lowest_dim integer?
---@field highest_dim integer?
---@field base Family? that a modifier has made it from
---@field nonconforming boolean? its functions jump between the points at which they are continuous
---@field is_wide boolean? above degree 1 a function spans more than the cells round a vertex
---@field is_refined boolean? its functions are polynomials only on the mesh refined once
---@field highest_power (fun(choice: ElementChoice): integer)? on a simplex, if that is not the degree
---@field continuous boolean? elements share unknowns
---@field smoothness (fun(degree: integer): integer)? the continuous derivatives; without it, not even the values
---@field mapping "covariant"|"contravariant"|nil how a vector goes from the lattice to space; nil for a scalar
---@field box (fun(choice: ElementChoice): Line[][])|false|nil for each component, the line along each axis
---@field space (fun(choice: ElementChoice, vertices: integer[][]): Polynomial[][])? a basis on a simplex
---@field functionals (fun(choice: ElementChoice, vertices: integer[][]): Functional[])? on one part of it
---@field basis (fun(choice: ElementChoice, vertices: integer[][], functionals: Functional[]): Basis)? if no polynomials

---@class Field
---@field name string
---@field rank integer in the order of declaration
---@field family Family
---@field family_name string
---@field degree integer
---@field mesh Mesh
---@field is_vector boolean
---@field parts Part[]

---@class Slot A derivative of one component of a field, on the lattice.
---@field key string
---@field field Field
---@field index integer of the field's component
---@field part Part that holds it
---@field component integer within the part
---@field orders integer[]
---@field side "+"|"-"|nil of a face

local ALIASES = { cg = "lagrange", p = "lagrange", q = "lagrange", dg = "discontinuous", rt = "raviart-thomas" }
ALIASES.n1curl, ALIASES["nédélec"], ALIASES["b-spline"], ALIASES.bspline = "nedelec", "nedelec", "spline", "spline"

ALIASES.cr, ALIASES.bdm = "crouzeix-raviart", "brezzi-douglas-marini"

-- Each turns a family into another.
local MODIFIERS = {
  bubble = list.memoized(require("families.modifiers.bubble")),
  iso = require("families.modifiers.iso"),
}

local declared, slots = 0, {}

---@param name any
---@return Family, string
local function family_named(name)
  local names = {}
  for _, path in ipairs(host.resources()) do
    names[#names + 1] = path:find("^gen/families/[^/]*$") and path:match("([%w_]+)%.lua$"):gsub("_", "-") or nil
  end
  local wanted = tostring(name):lower():gsub("[_ ]", "-")
  wanted = ALIASES[wanted] or wanted
  if not list.find(names, function(known)
    return known == wanted
  end) then
    fail.here("unknown family '%s'%s", name, fail.method_hint(wanted, names))
  end
  return require("families." .. wanted:gsub("-", "_")), wanted
end

--- The points of an element's nodes on the unit interval, by their name.
---@param name any
---@return fun(degree: integer): number[]
function field.nodes(name)
  return quadrature.NODES[name or "gauss-lobatto"]
    or fail.here(
      "unknown choice '%s' for an element%s",
      name,
      fail.hint(name, { "vector", "bubble", "iso", "equispaced", "gauss-lobatto" })
    )
end

--- Refuses an element that is past the limits.
---@param dim integer
---@param degree any
---@param lowest integer
---@return integer
function field.check_degree(dim, degree, lowest)
  local whole = math.type(degree) and math.tointeger(degree)
  if not whole or whole < lowest or whole > limits.degree then
    fail.here("the degree must be a whole number from %d to %d, not %s", lowest, limits.degree, degree)
  elseif whole ^ dim > limits.block then
    fail.here(
      "degree %d in %dD has %.0f unknowns in a cell; the limit on a harmonic block is %d rows",
      whole,
      dim,
      whole ^ dim,
      limits.block
    )
  end
  return whole
end

local is_extended = false

--- Refuses an element on simplices that is past the limits. A large one is built while the file runs, so the file then
--- has the generator's time, once.
---@param mesh Mesh
---@param degree integer
local function admit_simplices(mesh, degree)
  local most = limits.simplex_degrees[mesh.dim]
  if degree > most then
    fail.here("on %s the degree is at most %d, not %d", mesh.name, most, degree)
  elseif degree ^ mesh.dim > 100 and not is_extended then
    is_extended = true
    host.allow(
      limits.generator_seconds,
      ("the file and its elements take longer than the limit of %d s of processor time; use a lower degree"):format(
        limits.generator_seconds
      )
    )
  end
end

---@param family Family
---@param name string
---@param choice ElementChoice
local function check_existence(family, name, choice)
  local dim = choice.mesh.dim
  local has_shape = family[choice.mesh.simplices and "space" or "box"]
  if not has_shape or dim < (family.lowest_dim or 1) or dim > (family.highest_dim or 3) then
    fail.here("the family '%s' does not exist on %s", name, choice.mesh.name)
  elseif choice.degree > (family.highest or choice.degree) then
    fail.here("the family '%s' has only the degree %d", name, family.highest)
  end
end

---@param mesh Mesh
---@param name any
---@param family_name any
---@param degree any
---@param ... any "vector", "bubble" or "iso", and a name of nodes
---@return Field
function field.new(mesh, name, family_name, degree, ...)
  if type(name) ~= "string" or not name:find("^[%a_][%w_]*$") or family_name == nil then
    fail.here('a field is declared as in mesh:field("u", "lagrange", 2), with "vector" after that for a vector')
  end
  local family, known_name = family_named(family_name)
  local self =
    { name = name, family = family, family_name = known_name, mesh = mesh, is_vector = family.mapping ~= nil }
  local choice = { mesh = mesh, degree = field.check_degree(mesh.dim, degree, family.lowest), nodes = field.nodes() }
  local words, nodes, has_nodes = table.pack(...), nil, false
  for index = 1, words.n do
    local word = words[index]
    if word == "vector" then
      self.is_vector = true
    elseif MODIFIERS[word] then
      family = MODIFIERS[word](family)
      self.family, known_name = family, known_name .. " " .. word
    elseif word then
      if nodes and nodes ~= word then
        notes.warn(fail.place(), "the field '%s' names two kinds of nodes, and '%s' is ignored", name, nodes)
      end
      local of_degree = field.nodes(word)
      nodes, choice.nodes = word, function(own)
        has_nodes = true
        return of_degree(own)
      end
    end
  end
  check_existence(family, known_name, choice)
  if mesh.simplices then
    admit_simplices(mesh, choice.degree)
  end
  declared = declared + 1
  self.rank, self.degree, self.parts =
    declared, choice.degree, (mesh.simplices and simplex or box).parts(family, choice)
  if nodes and nodes ~= "gauss-lobatto" and not has_nodes then
    notes.warn(fail.place(), "'%s' is ignored: this element of '%s' has no nodes to choose", nodes, known_name)
  end
  if self.is_vector and not family.mapping then
    self.parts = list.map(list.repeated(self.parts[1], mesh.dim), function(part, axis)
      return setmetatable({ axis = axis }, { __index = part })
    end)
  end
  return self
end

--- The one slot with these properties.
---@param of Field
---@param index integer
---@param orders integer[]
---@param side string?
---@return Slot
function field.slot(of, index, orders, side)
  local key = ("%04d %d %d%d%d%s"):format(of.rank, index, orders[1], orders[2], orders[3], side or "")
  local within = #of.parts == 1 and index or 1
  slots[key] = slots[key]
    or {
      key = key,
      field = of,
      index = index,
      part = of.parts[index - within + 1],
      component = within,
      orders = orders,
      side = side,
    }
  return slots[key]
end

--- The matrix that takes a field's components on the lattice to those in space, or with `back` its inverse.
---@param of Field
---@param back boolean?
---@return fun(row: integer, column: integer): Poly
function field.mapping(of, back)
  local mesh, kind = of.mesh, of.family.mapping
  return function(row, column)
    if kind == "covariant" then
      return (back and mesh.jacobian or mesh.inverse)[column][row]
    elseif kind == "contravariant" then
      return back and mesh.inverse[row][column] * mesh.volume or mesh.jacobian[row][column] / mesh.volume
    end
    return row == column and poly.one or poly.zero
  end
end

return field
