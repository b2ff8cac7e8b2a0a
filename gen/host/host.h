/* The generator as jobs see it. Two caches stand behind it: from a request and the files that it
 * read to the generator's text, and from C source to the compiled kernel. */
#pragma once

#include "jobs/cases/generator.h"

const generator *host_generator(void);
