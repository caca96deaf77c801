
/* Compile it as C or C++, with any of:
 *
 * -DBLOCADE_ARENA_BYTES=N   the size of the arena
 * -DBLOCADE_REPORT_PEAK     prints at the end how much of it was needed
 */
#ifndef BLOCADE_ARENA_BYTES
#define BLOCADE_ARENA_BYTES (256UL * 1024 * 1024)
#endif

/* Narrow words, as on a microcontroller, unless wide ones would hold more. */
#ifndef BLC_WIDE
#define BLC_WIDE ((BLOCADE_ARENA_BYTES) > 512UL * 1024)
#endif
