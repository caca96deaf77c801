/* Firmware that receives a blocz image over the UART, decodes it into RAM and runs it. */

#include "interpreter.h"

#ifndef SLOT_BYTES
#define SLOT_BYTES 2048
#endif

static unsigned char slot[SLOT_BYTES];

/* The decoder's model is of no use afterwards, so the arena lies on top of it. */
static union {
    uint16_t model[BLOCZ_MODEL_WORDS(ARENA_BYTES)];
    blocade_cell arena[BLOCADE_CELLS(ARENA_BYTES)];
} ram;

/* Fills the slot. Returns the size of the BLoC, or a blocz_status. */
static long receive_image(void) {
    blocz_decoder decoder;
    long size = 0;
    blocz_init(&decoder, ram.model, sizeof ram.model);
    for (;;) {
        int next = blocz_next(&decoder);
        if (next == BLOCZ_NEEDS_INPUT) blocz_feed(&decoder, board_receive());
        else if (next < 0) return next == BLOCZ_DONE ? size : next;
        else if (size == SLOT_BYTES) return BLOCZ_NEEDS_ROOM;
        else slot[size++] = (unsigned char)next;
    }
}

int main(void) {
    long size;
    board_start();
    size = receive_image();
    if (size >= 0) run_on_console(slot, (size_t)size, ram.arena, sizeof ram.arena);
    else if (size == BLOCZ_NEEDS_RAM) print("[the image needs a larger model]\n");
    else if (size == BLOCZ_NEEDS_ROOM) print("[the program does not fit the slot]\n");
    else print("[the image is damaged]\n");
    board_stop();
    return 0;
}
