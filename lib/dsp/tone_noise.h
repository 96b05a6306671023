// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/tone_fit.h"

namespace gr::deepspace {

/*!
 * What is left in the sums of blocks once a tone is taken out. Each level is the variance
 * that one sample would have, if the noise were white and alike in both components.
 */
struct ToneNoise {
    double mean = 0;
    //! That of the component in phase with the tone alone.
    double mean_along = 0;
    //! The median of the spectrum, which other lines do not raise.
    double floor = 0;
    //! In phase with the tone and in quadrature, without lines and steps. Phase
    //! modulation raises only the second.
    double along = 0;
    double across = 0;
    //! In quadrature and close to the tone, which is less for bi-phase data and more for
    //! slow data.
    double near_across = 0;
    //! The higher of the levels from 2 to 8 bins on each side.
    double sides = 0;
    //! The highest level within a bin of the tone.
    double skirt = 0;
    //! The square of the most significant step in the amplitude, in standard deviations.
    double step = 0;
    //! The most energy in one block, over the median's.
    double impulse = 0;
    //! The highest bin beyond the skirt, its level, and that of the bin opposite.
    int line_bin = 0;
    double line = 0;
    double mirror = 0;
};

//! The sums have the tone's phase removed. With under 32 of them, all levels are the
//! mean.
ToneNoise noise_beside_tone(const Sums& sums, const double* weights, double amplitude);

} // namespace gr::deepspace
