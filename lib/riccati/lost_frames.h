/* A loop whose frames are lost, each with its own chance q, and which learns of every lost command.
 *
 * Take an input to be its mean, 1 - q times the command. What arrives then scatters about that
 * mean, with c = q / (1 - q) times its square as the variance. So the Riccati step is unchanged but
 * for M = R + B^T P B, whose diagonal grows by c times itself. Sensors with fixed gains are the
 * dual.
 *
 * With that surcharge on each input held fixed, the loop is an ordinary one, which doubling solves.
 * So this iterates on the surcharges alone, and likewise on the variances that the losses add to
 * the state. */
#ifndef SS_RICCATI_LOST_FRAMES_H
#define SS_RICCATI_LOST_FRAMES_H

#include "riccati/loop_data.h"

/* As their namesakes in periodic.h, which they are if the loop loses nothing. They fail to settle,
 * and leave an infinite value, just when the loop is not stable in the mean square. */
ss_status lost_frames_solve(closed_loop *loop, const selection *set, const closed_loop *near);
ss_status lost_frames_covariance(closed_loop *loop);

#endif
