/* Firmware that runs one compiled program, with the UART for its input and output. */

#include "program.h"

#include "console.h"

static blc_word arena[BLC_WORDS(ARENA_BYTES)];

int main(void) {
    blc_vm vm;
    blocade_status status;
    board_start();
    print_greeting();
    program_init(&vm, arena, sizeof arena);
    do {
        status = blc_run(&vm, 1000);
        if (status == BLOCADE_OUTPUT) board_send(blc_output(&vm));
        if (status == BLOCADE_NEEDS_INPUT) blc_input(&vm, next_key());
        /* The main loop's other work goes here. */
    } while (status < BLOCADE_DONE);
    print_status(status);
    print("]\n");
    board_stop();
    return 0;
}
