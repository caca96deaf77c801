/* Firmware that interprets one program, straight from flash. */

#ifdef __AVR__
#include <avr/pgmspace.h>
#define BLOCADE_READ(address) pgm_read_byte(address)
#endif

#include "interpreter.h"
#include "program.h"

static blocade_cell arena[BLOCADE_CELLS(ARENA_BYTES)];

int main(void) {
    board_start();
    run_on_console(program, program_len, arena, sizeof arena);
    board_stop();
    return 0;
}
