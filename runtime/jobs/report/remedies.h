/* Whether a bundled component would do better than the method of one case. */
#pragma once

#include "jobs/cases/scan.h"

typedef struct remedy {
  int tried;
  const char *options; /* of the best for its work; NULL if none beats the method itself */
  double value, work;
} remedy;

/* `now` has the method's own value of the quantity, and its work. */
remedy remedies_try(scan *s, int row, const method *m, const quantity *wanted, remedy now);
