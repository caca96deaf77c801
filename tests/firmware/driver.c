/* Runs many cases in one process. Each is a line of numbers, the program and the input, and gets a
 * line with the status, the peak, the cells that leaked, and the output in hexadecimal. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "blocade.h"

/* Blocks of the exact size, so that a sanitizer sees every stray access. */
static unsigned char *read_block(unsigned long bytes) {
    unsigned char *block = (unsigned char *)malloc(bytes);
    if (fread(block, 1, bytes, stdin) != bytes) abort();
    return block;
}

/* After the end of the output, only the constants and the entries should be left. */
static unsigned long leaked_cells(blocade_vm *vm) {
    unsigned long cells = vm->unused - vm->root - 1;
    blocade_ref ref;
    while (vm->dead_cells != BLOCADE_NONE) blocade_reclaim(vm);
    for (ref = vm->free_cells; ref != BLOCADE_NONE; ref = vm->cells[ref].meta) cells--;
    return cells;
}

int main(void) {
    unsigned long bits, arena_bytes, steps, calls, program_bytes, input_bytes;
    while (scanf("%lu %lu %lu %lu %lu %lu", &bits, &arena_bytes, &steps, &calls, &program_bytes,
                 &input_bytes) == 6 && getchar() == '\n') {
        unsigned char *program = read_block(program_bytes), *input = read_block(input_bytes);
        blocade_cell *arena = (blocade_cell *)malloc(arena_bytes);
        blocade_status status = BLOCADE_WORKING;
        unsigned long taken = 0;
        blocade_vm vm;
        memset(arena, 0xa5, arena_bytes);
        memset(&vm, 0xa5, sizeof vm);
        blocade_init(&vm, program, program_bytes, arena, arena_bytes,
                     bits ? BLOCADE_BITS : BLOCADE_BYTES);
        for (; calls > 0 && status < BLOCADE_DONE; calls--) {
            int byte = taken < input_bytes ? input[taken] : BLOCADE_END_OF_INPUT;
            status = blocade_run(&vm, (unsigned)steps);
            if (status == BLOCADE_OUTPUT) printf("%02x", blocade_output(&vm));
            /* Waiting and ending last, and input is taken only when asked for. */
            if (status > BLOCADE_OUTPUT && blocade_run(&vm, 9) != status) abort();
            if (blocade_input(&vm, byte) != (status == BLOCADE_NEEDS_INPUT)) abort();
            taken += status == BLOCADE_NEEDS_INPUT;
        }
        printf(" %d %lu", (int)status, (unsigned long)blocade_peak(&vm));
        printf(" %lu\n", status == BLOCADE_DONE ? leaked_cells(&vm) : 0);
        free(arena);
        free(input);
        free(program);
    }
    return 0;
}
