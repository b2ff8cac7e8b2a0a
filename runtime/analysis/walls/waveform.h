/* Multigrid in space on a Bloch cell. It runs the plan of the harmonics, with sparse matrices in place of symbols. */
#pragma once

#include "analysis/walls/space.h"

walled_maker walled_waveform;
