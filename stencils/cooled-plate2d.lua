-- Heat equation on a plate that is insulated below and cooled above, where du/dn + alpha u = 0.
return {
  dim = 2,
  mass = identity,
  stiffness = import("fd2d").stiffness,
  boundary = { bottom = "neumann", top = robin(param("alpha", 10)) },
  expect = {
    { time = "steady", smoother = "red-black", walls = "y", h = 1 / 32, rho = 0.073691 },
  },
}
