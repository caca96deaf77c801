/* Start-up for any Cortex-M. */

#include <stdint.h>

#include "board.h"

#define AIRCR (*(volatile uint32_t *)0xe000ed0c)
#define AIRCR_RESET 0x05fa0004

/* From cortex-m.ld. */
extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];

int main(void);
void reset(void);

void reset(void) {
    const uint32_t *from = data_image;
    volatile uint32_t *to;
    for (to = data_start; to != data_end; to++) *to = *from++;
    for (to = bss_start; to != bss_end; to++) *to = 0;
    main();
}

void board_stop(void) {
    AIRCR = AIRCR_RESET;
    for (;;) {}
}

/* No interrupt is enabled, so the table ends with the faults. */
__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void), (*nmi)(void), (*hard_fault)(void);
} vectors = {stack_top, reset, board_stop, board_stop};
