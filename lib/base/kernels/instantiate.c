/* One form of the kernels. The build compiles this file once for each, with its LANES, FORM and
 * instruction set. */
#include "base/kernels/extended.h"
#include "base/kernels/householder.h"
#include "base/kernels/multiply.h"
#include "base/kernels/products.h"
#include "base/kernels/updates.h"

extern const kernels FORM;

const kernels FORM = {
    .name = FORM_NAME,
    .lanes = LANES,
    .multiply = multiply,
    .multiply_add = multiply_add,
    .dots = dots,
    .combine = combine,
    .combine_add = combine_add,
    .pair = pair,
    .column_dots = column_dots,
    .largest = largest,
    .subtract_outer = subtract_outer,
    .rescore = rescore,
    .plan_rotation = plan_rotation,
    .rotate = rotate,
    .absorb = absorb,
    .reflect = reflect,
    .sparse_multiply = sparse_multiply,
    .sparse_pair = sparse_pair,
    .ddouble_axpy = ddouble_axpy,
    .ddouble_combine = ddouble_combine,
};
