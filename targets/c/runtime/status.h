#ifndef BLOCADE_STATUS_H
#define BLOCADE_STATUS_H

#include <stddef.h>
#include <stdint.h>

/* The release of blocade that wrote this: 10000 * major + 100 * minor + patch. */
#define BLOCADE_VERSION 100

/* The input byte that says there are no more. */
#define BLOCADE_END_OF_INPUT (-1)

/* How a program's lists stand for bytes. */
typedef enum {
    BLOCADE_BYTES, /* An element is a list of eight bits, the highest first. */
    BLOCADE_BITS   /* An element is a bit: the lowest of an input byte, or '0' or '1' as output. */
} blocade_io;

/* Why a run returned. The last three are final: each further call repeats them. */
typedef enum {
    BLOCADE_WORKING,       /* The steps are used up. */
    BLOCADE_OUTPUT,        /* The next byte of output is ready. */
    BLOCADE_NEEDS_INPUT,   /* Nothing more happens until you supply input. */
    BLOCADE_DONE,          /* The output has ended. */
    BLOCADE_OUT_OF_MEMORY, /* The arena is full, or the program needs a wide one. */
    BLOCADE_BAD_PROGRAM    /* It is not BLoC, has a free variable, or yields no list of bits. */
} blocade_status;

#endif
