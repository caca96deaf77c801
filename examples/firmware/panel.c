/* The functions that panel.lam declares, for the BBC micro:bit v1. */

#include <stdint.h>

#include "board.h"

#define GPIO(offset) (*(volatile uint32_t *)(0x50000000 + (offset)))
#define SET_PINS GPIO(0x508)
#define CLEAR_PINS GPIO(0x50c)
#define PINS GPIO(0x510)
#define MAKE_OUTPUTS GPIO(0x518)
#define CONFIGURATION(pin) GPIO(0x700 + 4 * (pin))

#define TIMER(offset) (*(volatile uint32_t *)(0x40008000 + (offset)))
#define START TIMER(0x000)
#define CAPTURE TIMER(0x040)
#define CAPTURED TIMER(0x540) /* Microseconds, in 16 bits. */

#define RX_READY (*(volatile uint32_t *)0x40002108)

/* The LED in the top left corner lights when its row is high and its column low. */
enum { BUTTON_A = 17, ROW = 13, COLUMN = 4, PULL_UP = 3 << 2 };

uint32_t button(void) {
    CONFIGURATION(BUTTON_A) = PULL_UP;
    return ~PINS >> BUTTON_A & 1;
}

uint32_t led(uint32_t on) {
    MAKE_OUTPUTS = 1 << ROW | 1 << COLUMN;
    if (on) SET_PINS = 1 << ROW;
    else CLEAR_PINS = 1 << ROW;
    return 0;
}

/* 256 if there is none. */
uint32_t key(void) {
    return RX_READY ? board_receive() : 256;
}

static uint16_t microseconds(void) {
    START = 1;
    CAPTURE = 1;
    return (uint16_t)CAPTURED;
}

uint32_t wait_ms(uint32_t milliseconds) {
    while (milliseconds-- != 0) {
        const uint16_t start = microseconds();
        while ((uint16_t)(microseconds() - start) < 1000) {}
    }
    return 0;
}
