/* Compile it as C or C++, with any of:
 *
 * -DBLOCADE_ARENA_BYTES=N   the size of the arena
 * -DBLOCADE_REPORT_PEAK     prints at the end how much of it was needed
 */
#ifndef BLOCADE_ARENA_BYTES
#define BLOCADE_ARENA_BYTES (256UL * 1024 * 1024)
#endif

/* Narrow cells, as on a microcontroller, if they can fill the arena. */
#ifndef BLOCADE_WIDE
#define BLOCADE_WIDE ((BLOCADE_ARENA_BYTES) > 384UL * 1024)
#endif
