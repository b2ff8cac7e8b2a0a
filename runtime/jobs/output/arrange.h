/* Rows as a paper prints them: rounded, with one setting spread over the columns, and what all share set apart. */
#pragma once

#include "base/pool.h"
#include "jobs/output/results.h"

/* Whether a column is repeated for each value of the pivot. */
bool column_is_spread(const column *c);

/* Of the first `rows` rows. Its settings are those that all of them share. NULL if memory runs out. */
const results *results_arranged(const results *s, int rows, pool *memory);
