/* Orthogonal matching pursuit, the tracker's published rival. */
#ifndef TEST_PURSUIT_H
#define TEST_PURSUIT_H

#include "samples.h"

/* The input that it chooses for reference - A x. */
void pursuit_input(sample s, size_t sparsity, const double *x, const double *reference, double *u);

#endif
