/* Runs many cases of the programs in "programs.h". Each case is a line of numbers and the input, and
 * gets a line as in driver.c. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "programs.h"

int main(void) {
    static void (*const starts[])(blc_vm *, blc_word *, size_t) = {STARTS};
    unsigned long program, arena_bytes, steps, calls, input_bytes;
    while (scanf("%lu %lu %lu %lu %lu", &program, &arena_bytes, &steps, &calls, &input_bytes) == 5 &&
           getchar() == '\n') {
        /* Of the exact size, so that a sanitizer sees every stray access. */
        blc_word *arena = (blc_word *)malloc(arena_bytes);
        blocade_status status = BLOCADE_WORKING;
        unsigned long peak = 0;
        blc_vm vm;
        memset(arena, 0xa5, arena_bytes);
        memset(&vm, 0xa5, sizeof vm);
        starts[program](&vm, arena, arena_bytes);
        for (; calls > 0 && status < BLOCADE_DONE; calls--) {
            int byte = BLOCADE_END_OF_INPUT;
            status = blc_run(&vm, (unsigned)steps);
            if (status == BLOCADE_OUTPUT) printf("%02x", blc_output(&vm));
            if (status == BLOCADE_NEEDS_INPUT && input_bytes > 0) byte = getchar(), input_bytes--;
            /* Waiting and ending last, and input is taken only when asked for. */
            if (status > BLOCADE_OUTPUT && blc_run(&vm, 9) != status) abort();
            if (blc_input(&vm, byte) != (status == BLOCADE_NEEDS_INPUT)) abort();
        }
        for (; input_bytes > 0; input_bytes--) getchar();
#ifdef BLOCADE_REPORT_PEAK
        peak = (unsigned long)blc_peak(&vm);
#endif
        printf(" %d %lu 0\n", (int)status, peak);
        free(arena);
    }
    return 0;
}
