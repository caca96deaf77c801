/* Text over the UART. It needs blocade.h or a compiled program ahead of it. */
#ifndef CONSOLE_H
#define CONSOLE_H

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

static inline void print_greeting(void) {
    print("[running; Ctrl-D ends the input]\n");
}

static inline void print_status(blocade_status status) {
    print(status == BLOCADE_DONE            ? "\n[done"
          : status == BLOCADE_OUT_OF_MEMORY ? "\n[out of memory"
                                            : "\n[bad program");
}

#endif
