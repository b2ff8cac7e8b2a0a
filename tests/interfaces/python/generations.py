"""Elements and meshes, alike in both generations of UFL."""

import ufl

IS_CURRENT = not hasattr(ufl, "VectorElement")
if IS_CURRENT:
    import basix.ufl

DIMS = {"interval": 1, "triangle": 2, "quadrilateral": 2, "tetrahedron": 3, "hexahedron": 3}


def element(family, cell, degree, shape=()):
    if IS_CURRENT:
        family = basix.ElementFamily.Hermite if family == "Hermite" else family
        return basix.ufl.element(family, cell, degree, shape=shape or None)
    if len(shape) == 2:
        return ufl.TensorElement(family, cell, degree, shape=shape)
    return ufl.VectorElement(family, cell, degree, dim=shape[0]) if shape else ufl.FiniteElement(family, cell, degree)


def mixed(*parts):
    return basix.ufl.mixed_element(list(parts)) if IS_CURRENT else ufl.MixedElement(list(parts))


def mini():
    parts = element("Lagrange", "triangle", 1), element("Bubble", "triangle", 3)
    if IS_CURRENT:
        return basix.ufl.blocked_element(basix.ufl.enriched_element(list(parts)), shape=(2,))
    return ufl.VectorElement(parts[0] + parts[1])


def iso(cell):
    if IS_CURRENT:
        return element("iso", cell, 1, (2,))
    return ufl.VectorElement(ufl.FiniteElement("Lagrange", cell, 1, variant="iso"))


def mesh(cell, degree=1):
    return ufl.Mesh(element("Lagrange", cell, degree, (DIMS[cell],)))


def functions(domain, own):
    space = ufl.FunctionSpace(domain, own)
    return ufl.TrialFunction(space), ufl.TestFunction(space)
