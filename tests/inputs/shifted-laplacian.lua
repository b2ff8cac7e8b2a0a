-- Helmholtz's equation, preconditioned by a cycle on the operator with a complex shift.
local laplace, k = stencil [[ 0 -1 0; -1 4 -1; 0 -1 0 ]] / h^2, param("k", 40)
return {
  dim = 2,
  stiffness = laplace - complex(1, param("damping", 0)) * k^2 * identity,
  preconditioner = { stiffness = laplace - complex(1, param("shift", 0.5)) * k^2 * identity },
  boundary = option("sommerfeld", false) and { all = robin(complex(0, -1) * k) } or nil,
  method = { smoother = "jacobi", omega = 0.5 },
}
