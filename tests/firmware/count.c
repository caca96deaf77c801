/* Runs a compiled program on the input in "input.h", and prints SysTick's ticks. Under
 * `qemu -icount shift=7` an instruction takes 128 ns, which is 3.2 ticks at 25 MHz. */

#include "program.h"

#include "console.h"

#define SYSTICK(offset) (*(volatile uint32_t *)(0xe000e010 + (offset)))
#define CONTROL SYSTICK(0)
#define RELOAD SYSTICK(4)
#define COUNTDOWN SYSTICK(8)
#define MAX_TICKS 0xffffffu

static const unsigned char input[] = {
#include "input.h"
    0};
static unsigned char output[OUTPUT_BYTES];
static blc_word arena[BLC_WORDS(ARENA_BYTES)];

int main(void) {
    unsigned long long ticks = 0;
    uint32_t longest = 0, start;
    size_t sent = 0, taken = 0, place;
    blocade_status status;
    blc_vm vm;
    board_start();
    RELOAD = MAX_TICKS;
    CONTROL = 5; /* On, at the processor's clock. */
    print("[counting]\n");
    start = COUNTDOWN;
    program_init(&vm, arena, sizeof arena);
    do {
        uint32_t call;
        status = blc_run(&vm, STEPS);
        if (status == BLOCADE_OUTPUT) output[sent++] = blc_output(&vm);
        if (status == BLOCADE_NEEDS_INPUT) {
            blc_input(&vm, taken != sizeof input - 1 ? input[taken++] : BLOCADE_END_OF_INPUT);
        }
        call = (start - COUNTDOWN) & MAX_TICKS;
        start -= call;
        ticks += call;
        if (longest < call) longest = call;
    } while (status < BLOCADE_DONE && sent < OUTPUT_BYTES);
    for (place = 0; place < sent; place++) board_send(output[place]);
    print("\n[");
    print_number((unsigned long)(ticks >> 4));
    print(" ");
    print_number(longest);
    print("]\n");
    board_stop();
    return 0;
}
