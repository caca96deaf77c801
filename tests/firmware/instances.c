/* Two instances of one compiled program and one of another, a step at a time in turn. */

#include <stdio.h>

#include "blocade.h"
#include "shout.h"

void start_copy(blc_vm *vm, blc_word *arena);

int main(void) {
    static blc_word arenas[3][BLC_WORDS(400)];
    blc_vm vms[3];
    int sent, n;
    shout_init(&vms[0], arenas[0], sizeof arenas[0]);
    shout_init(&vms[1], arenas[1], sizeof arenas[1]);
    start_copy(&vms[2], arenas[2]);
    for (sent = 0; sent < 3; sent++) {
        int has_output[3] = {0, 0, 0};
        for (n = 0; !(has_output[0] && has_output[1] && has_output[2]); n = (n + 1) % 3) {
            blocade_status status = has_output[n] ? BLOCADE_OUTPUT : blc_run(&vms[n], 1);
            if (status >= BLOCADE_DONE) return 1;
            if (status == BLOCADE_NEEDS_INPUT) blc_input(&vms[n], 'a' + n + sent);
            has_output[n] = status == BLOCADE_OUTPUT;
        }
        for (n = 0; n < 3; n++) putchar(blc_output(&vms[n]));
    }
    return 0;
}
