"""An element of UFL, FInAT or Basix as sama's fields."""

import math
from typing import Any, NamedTuple

from .._library import InputError

MESHES = {"interval": "intervals", "triangle": "triangles", "quadrilateral": "squares", "tetrahedron": "tetrahedra",
          "hexahedron": "cubes", "interval * interval": "squares", "quadrilateral * interval": "cubes"}

_FAMILIES = {
    "lagrange": ("Lagrange", "Q", "P"),
    "discontinuous": ("Discontinuous Lagrange", "DQ"),
    "nedelec": ("Nedelec 1st kind H(curl)", "RTCE", "NCE", "N1E"),
    "raviart-thomas": ("Raviart-Thomas", "RTCF", "NCF", "RT"),
    "brezzi-douglas-marini": ("Brezzi-Douglas-Marini", "BDM"),
    "crouzeix-raviart": ("Crouzeix-Raviart", "CR"),
    "hermite": ("Hermite",),
    "bubble": ("Bubble", "bubble"),
    "iso": ("iso",),
}
_MAPPED = ("nedelec", "raviart-thomas", "brezzi-douglas-marini")


class Field(NamedTuple):
    family: str
    degree: int
    words: tuple[str, ...] = ()

    @property
    def is_vector(self) -> bool:
        return self.family in _MAPPED or "vector" in self.words


def member(owner: Any, name: str, default: Any = None) -> Any:
    """What was a method in one generation of UFL is a property in the other."""
    value = getattr(owner, name, default)
    return value() if callable(value) else value


def _lacking(element: Any) -> InputError:
    return InputError(f"sama lacks the element {element}; it has Lagrange, discontinuous Lagrange, Nedelec of the "
                      "first kind, Raviart-Thomas, BDM, Crouzeix-Raviart, Hermite, iso-refined spaces and bubbles")


def _enriched(element: Any, parts: list[list[Field]], dim: int) -> list[Field]:
    """Each part has a field for each of the others'."""
    fields = []
    for pair in zip(*parts):
        plain, bubble = (pair[-1], pair[0]) if pair[0].family == "bubble" else (pair[0], pair[-1])
        if len(pair) != 2 or bubble[:2] != ("bubble", dim + 1) or plain.is_vector != bubble.is_vector:
            raise _lacking(element)
        fields.append(plain._replace(words=plain.words + ("bubble",)))
    return fields


def _custom(element: Any, dim: int) -> Field:
    """Basix keeps no record of what it enriched. Lagrange with one bubble has its counts, and the bubble's values."""
    import numpy

    dofs = element.num_entity_dofs
    degree = dofs[1][0] + 1
    is_like = (element.embedded_superdegree == dim + 1 and element.dim == math.comb(degree + dim, dim) + 1
               and dofs[0] == [1] * (dim + 1) and dofs[dim] == [1] and not element.discontinuous)
    points = numpy.array([[0.1, 0.2, 0.3], [0.35, 0.15, 0.05], [0.2, 0.45, 0.25]])[:, :dim].copy()
    shares = is_like and (element.tabulate(0, points)[0].reshape(3, -1)[:, element.entity_dofs[dim][0][0]]
                          / points.prod(axis=1) / (1 - points.sum(axis=1)))
    if not is_like or not numpy.allclose(shares, numpy.mean(shares)):
        raise _lacking(element)
    return Field("lagrange", degree, ("bubble",))


def _plain(element: Any, dim: int) -> Field:
    name = member(element, "family_name") or member(element, "family")
    if name == "custom":
        return _custom(element, dim)
    family = next((own for own, names in _FAMILIES.items() if name in names), None)
    degree, variant = member(element, "degree"), member(element, "lagrange_variant") or member(element, "variant")
    variant = str(getattr(variant, "name", variant))
    is_broken = getattr(element, "discontinuous", False)
    if family is None or not isinstance(degree, int) or "alfeld" in variant or "powell" in variant or (
            is_broken and family != "lagrange") or "iso(" in variant.replace("iso(2)", ""):
        raise _lacking(element)
    words = ("iso",) * (family == "iso" or "iso" in variant)
    words += ("equispaced",) * ("equispaced" in variant and degree > 2)
    return Field("discontinuous" if is_broken else "lagrange" if family == "iso" else family, degree, words)


def _parts(element: Any, dim: int) -> list[Field]:
    if member(element, "symmetry") or getattr(element, "is_symmetric", False):
        raise InputError(f"sama has no symmetric tensor elements such as {element}; mix their independent components")
    if "Enriched" in type(element).__name__:
        return _enriched(element, [_parts(part, dim) for part in element._elements], dim)
    subs = [_parts(part, dim) for part in member(element, "sub_elements") or ()]
    if not subs or "TensorProduct" in type(element).__name__:
        return [_plain(element, dim)]
    fields = [field for sub in subs for field in sub]
    is_vector = type(element).__name__ in ("VectorElement", "_BlockedElement") and not fields[0].is_vector
    return [fields[0]._replace(words=("vector",) + fields[0].words)] if is_vector and len(fields) == dim else fields


def fields_of(element: Any, dim: int) -> list[Field]:
    """Their components, in turn, are those of the element's value."""
    fields = _parts(element, dim)
    if any(field.family == "bubble" for field in fields):
        raise _lacking(element)
    return fields


def mesh_of(domain: Any) -> tuple[str, int]:
    """The name of sama's mesh, and its dimension."""
    cell = domain.ufl_cell()
    name, dim = member(cell, "cellname"), member(cell, "topological_dimension")
    coordinates = domain.ufl_coordinate_element()
    degree = member(coordinates, "degree")
    if name not in MESHES:
        raise InputError(f"sama has no mesh of the cell '{name}'; it has {', '.join(list(MESHES)[:5])}")
    if max(degree if isinstance(degree, tuple) else (degree,)) > 1 or member(domain, "geometric_dimension") != dim:
        raise InputError(f"the cells are curved, or lie on a surface: their coordinates are {coordinates}; sama has "
                         "straight ones that fill the space")
    return MESHES[name], dim
