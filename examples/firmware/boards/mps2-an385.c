/* Arm's MPS2 with the AN385 image: a Cortex-M3 at 25 MHz. */

#include <stdint.h>

#include "board.h"

#define UART(offset) (*(volatile uint32_t *)(0x40004000 + (offset)))
#define DATA UART(0x00)
#define STATE UART(0x04)
#define CONTROL UART(0x08)
#define BAUD_DIVIDER UART(0x10)

/* In STATE a buffer is full, and in CONTROL a direction is enabled. */
enum { TX = 1, RX = 2 };

void board_start(void) {
    BAUD_DIVIDER = 25000000 / 115200;
    CONTROL = TX | RX;
}

void board_send(unsigned char byte) {
    DATA = byte;
    while (STATE & TX) {}
}

unsigned char board_receive(void) {
    while (!(STATE & RX)) {}
    return (unsigned char)DATA;
}
