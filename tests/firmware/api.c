/* Every function of the runtime, with arguments that the compiler cannot know. */

#include "blocade.h"

void start(blocade_vm *vm, const unsigned char *program, size_t program_bytes, blocade_cell *arena,
           size_t arena_bytes, blocade_io io) {
    blocade_init(vm, program, program_bytes, arena, arena_bytes, io);
}

blocade_status run(blocade_vm *vm, unsigned steps) { return blocade_run(vm, steps); }

unsigned char output(const blocade_vm *vm) { return blocade_output(vm); }

int input(blocade_vm *vm, int byte) { return blocade_input(vm, byte); }

size_t peak(const blocade_vm *vm) { return blocade_peak(vm); }
