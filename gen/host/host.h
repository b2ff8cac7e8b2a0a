/* The generator as the command line sees it. Two caches stand behind it: from a request and the files that it
 * read to the generator's text, and from C source to the compiled kernel. It is for one thread. */
#ifndef SAMA_HOST_HOST_H
#define SAMA_HOST_HOST_H

#include "cli/generator.h"

const generator *host_generator(void);

#endif
