/* The BBC micro:bit v1: an nRF51822, whose UART reaches the host through pins 24 and 25. */

#include <stdint.h>

#include "board.h"

#define UART(offset) (*(volatile uint32_t *)(0x40002000 + (offset)))
#define START_RX UART(0x000)
#define START_TX UART(0x008)
#define RX_READY UART(0x108)
#define TX_READY UART(0x11c)
#define ENABLE UART(0x500)
#define TX_PIN UART(0x50c)
#define RX_PIN UART(0x514)
#define RX_DATA UART(0x518)
#define TX_DATA UART(0x51c)
#define BAUD_RATE UART(0x524)

void board_start(void) {
    TX_PIN = 24;
    RX_PIN = 25;
    BAUD_RATE = 0x01d7e000; /* 115,200 */
    ENABLE = 4;
    START_TX = 1;
    START_RX = 1;
}

void board_send(unsigned char byte) {
    TX_READY = 0;
    TX_DATA = byte;
    while (!TX_READY) {}
}

unsigned char board_receive(void) {
    while (!RX_READY) {}
    RX_READY = 0;
    return (unsigned char)RX_DATA;
}
