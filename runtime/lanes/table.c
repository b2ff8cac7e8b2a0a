#include "lanes/vector.h"

#define QUOTE_TOKEN(variant) #variant
#define QUOTE(variant) QUOTE_TOKEN(variant)
#define ENTRY(name) .name = OWN(name), /* NOLINT(*-macro-parentheses) */

extern const lane_routines OWN(routines);
const lane_routines OWN(routines) = {.name = QUOTE(VARIANT), LANE_ROUTINES(ENTRY)};
