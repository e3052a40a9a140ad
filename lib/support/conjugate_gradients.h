// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/vector_math.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

/*!
 * Preconditioned conjugate gradients for A·x = b, with A Hermitian and positive definite (Hestenes
 * and Stiefel, "Methods of conjugate gradients for solving linear systems", 1952). The caller owns
 * the five vectors, which have one length, and starts with residual = b − A·solution.
 */
struct ConjugateGradients {
    /*!
     * \param precondition writes `preconditioned` from `residual`, and returns whether to go on;
     *        it is also called after the last step
     * \param apply writes image = A·direction, and may overwrite `preconditioned`
     * \param on_step is told the length of each step along `direction`
     * \return false if rounding left a direction with no curvature, which ends the search
     */
    template <class Precondition, class Apply, class OnStep>
    bool solve(int most_steps, Precondition precondition, Apply apply, OnStep on_step) const
    {
        float last_alignment = 0;
        for (int step = 0; precondition() && step < most_steps; ++step) {
            const float alignment = real_dot(residual, preconditioned);
            if (step == 0)
                std::copy(preconditioned.begin(), preconditioned.end(), direction.begin());
            else
                combine(1, preconditioned, alignment / last_alignment, direction, direction);
            last_alignment = alignment;

            apply();
            const float curvature = real_dot(direction, image);
            if (!(curvature > 0))
                return false;
            const float length = alignment / curvature;
            combine(1, solution, length, direction, solution);
            combine(1, residual, -length, image, residual);
            on_step(length);
        }
        return true;
    }

    Samples solution, residual, preconditioned, direction, image;
};

} // namespace gr::otfs_window::kernel
