/* What the weights of an operator show, with their parameters filled in. The mass counts `shift` times. */
#pragma once

#include <sama.h>
#include <stdbool.h>

bool operator_is_hermitian(const sama_operator *op, const double *c, double shift);

/* Whether it is one scalar stencil that a reflection of this axis leaves as it is. */
bool operator_is_even(const sama_operator *op, const double *c, double shift, int axis);

/* The share of its weights that transports an unknown along some axis: about a tenth of the cell's Peclet number. */
double operator_convection(const sama_operator *op, const double *c, double shift);

/* About the smallest |theta| whose wave u' + stiffness / mass u = 0 damps or moves by a good part in that time. */
double operator_changed_frequency(const sama_operator *op, const double *c, double time);

/* Whether a level has one unknown on each node, halves the cells, and has multilinear interpolation and a multiple of
 * its transpose as its transfers. */
bool level_has_linear_transfers(const sama_level *level, const double *c, int dim);
