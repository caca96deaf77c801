/* Interprets a program, with the UART for its input and output. */
#ifndef INTERPRETER_H
#define INTERPRETER_H

#include "blocade.h"
#include "console.h"

static inline void run_on_console(const unsigned char *bloc, size_t bloc_bytes, blocade_cell *arena,
                                  size_t arena_bytes) {
    blocade_vm vm;
    blocade_status status;
    print_greeting();
    blocade_init(&vm, bloc, bloc_bytes, arena, arena_bytes, IO_MODE);
    do {
        status = blocade_run(&vm, 1000);
        if (status == BLOCADE_OUTPUT) board_send(blocade_output(&vm));
        if (status == BLOCADE_NEEDS_INPUT) blocade_input(&vm, next_key());
    } while (status < BLOCADE_DONE);
    print_status(status);
    print("; peak ");
    print_number(blocade_peak(&vm));
    print(" bytes]\n");
}

#endif
