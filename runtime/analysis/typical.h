/* What happens to an error of white noise: typical_k, the 2k-th root of the mean of |T^k|^2 (Frobenius) over its size.
 */
#ifndef SAMA_ANALYSIS_TYPICAL_H
#define SAMA_ANALYSIS_TYPICAL_H

#include "analysis/horizon.h"

/* For a study from horizon_open. */
sama_status typical_find(study *s, maximum *result, report *notes);

#endif
