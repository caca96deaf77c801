/* Runs a program with the UART for its input and output. */
#ifndef CONSOLE_H
#define CONSOLE_H

#include "blocade.h"
#include "board.h"

#define CTRL_D 4

static inline void print(const char *text) {
    while (*text != '\0') board_send((unsigned char)*text++);
}

static inline void print_number(unsigned long number) {
    unsigned long unit = 1;
    while (number / unit >= 10) unit *= 10;
    for (; unit != 0; unit /= 10) board_send((unsigned char)('0' + number / unit % 10));
}

/* A UART has no end of file, and a terminal's Enter key sends a carriage return. */
static inline int next_key(void) {
    unsigned char key = board_receive();
    return key == CTRL_D ? BLOCADE_END_OF_INPUT : key == '\r' ? '\n' : key;
}

static inline void run_on_console(const unsigned char *bloc, size_t bloc_bytes, blocade_cell *arena,
                                  size_t arena_bytes) {
    blocade_vm vm;
    blocade_status status;
    print("[running; Ctrl-D ends the input]\n");
    blocade_init(&vm, bloc, bloc_bytes, arena, arena_bytes, IO_MODE);
    do {
        status = blocade_run(&vm, 1000);
        if (status == BLOCADE_OUTPUT) board_send(blocade_output(&vm));
        if (status == BLOCADE_NEEDS_INPUT) blocade_input(&vm, next_key());
        /* The main loop's other work goes here. */
    } while (status < BLOCADE_DONE);
    print(status == BLOCADE_DONE            ? "\n[done"
          : status == BLOCADE_OUT_OF_MEMORY ? "\n[out of memory"
                                            : "\n[bad program");
    print("; peak ");
    print_number(blocade_peak(&vm));
    print(" bytes]\n");
}

#endif
