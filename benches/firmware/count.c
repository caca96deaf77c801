/* The example's main, but it ends after OUTPUT_BYTES and prints the instructions that the runtime
 * took. Under `qemu -icount shift=0` an instruction takes a nanosecond, which SysTick counts. */

#include "blocade.h"
#include "console.h"
#include "program.h"

#define SYSTICK(offset) (*(volatile uint32_t *)(0xe000e010 + (offset)))
#define CONTROL SYSTICK(0)
#define RELOAD SYSTICK(4)
#define COUNTDOWN SYSTICK(8)
#define MAX_TICKS 0xffffffu

static blocade_cell arena[BLOCADE_CELLS(ARENA_BYTES)];

int main(void) {
    unsigned long ticks = 0, sent = 0;
    blocade_status status;
    blocade_vm vm;
    board_start();
    RELOAD = MAX_TICKS;
    CONTROL = 5; /* On, at the processor's clock. */
    print("[counting]\n");
    blocade_init(&vm, program, program_len, arena, sizeof arena, IO_MODE);
    do {
        uint32_t start = COUNTDOWN;
        status = blocade_run(&vm, 60000);
        ticks += (start - COUNTDOWN) & MAX_TICKS;
        if (status == BLOCADE_OUTPUT) board_send(blocade_output(&vm));
        if (status == BLOCADE_NEEDS_INPUT) blocade_input(&vm, next_key());
        sent += status == BLOCADE_OUTPUT;
    } while (status < BLOCADE_DONE && sent < OUTPUT_BYTES);
    print("\n[ticks ");
    print_number(ticks);
    print("; peak ");
    print_number(blocade_peak(&vm));
    print(" bytes]\n");
    board_stop();
    return 0;
}
