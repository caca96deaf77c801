/* Interprets the program one step a call, until its first output, and prints the most instructions
 * of a step. Under `qemu -icount shift=6` an instruction takes 64 ns, and a tick takes 40. */

#include "interpreter.h"
#include "program.h"

static volatile struct {
    uint32_t control, reload, countdown;
} *const systick = (void *)0xe000e010;

static blocade_cell arena[BLOCADE_CELLS(ARENA_BYTES)];

int main(void) {
    unsigned long longest = 0;
    blocade_status status;
    blocade_vm vm;
    board_start();
    systick->reload = 0xffffff;
    systick->control = 5;
    blocade_init(&vm, program, program_len, arena, sizeof arena, IO_MODE);
    do {
        uint32_t start = systick->countdown, ticks;
        status = blocade_run(&vm, 1);
        ticks = (start - systick->countdown) & 0xffffff;
        if (ticks > longest) longest = ticks;
        if (status == BLOCADE_NEEDS_INPUT) blocade_input(&vm, 'a');
    } while (status == BLOCADE_WORKING || status == BLOCADE_NEEDS_INPUT);
    print(status == BLOCADE_OUTPUT ? "longest step: " : "no output: ");
    print_number(longest * 40 / 64);
    board_stop();
    return 0;
}
