// Answers in capitals what comes over the serial port, starting with a greeting of its own.
// From the root of the repository, this writes the one file that it needs:
//
//     blocade examples/firmware/shout.lam -t c-code -o examples/arduino/shout/shout.h

#include "shout.h"

static blc_word arena[BLC_WORDS(1024)];
static blc_vm vm;
static const char *greeting;

// The next byte of input, or -1 if none has come yet.
static int next_byte() {
    return pgm_read_byte(greeting) != 0 ? pgm_read_byte(greeting++) : Serial.read();
}

void setup() {
    Serial.begin(115200);
    greeting = PSTR("hello from lambda\n");
    shout_init(&vm, arena, sizeof arena);
}

void loop() {
    blocade_status status = blc_run(&vm, 100);
    if (status == BLOCADE_OUTPUT) Serial.write(blc_output(&vm));
    if (status == BLOCADE_NEEDS_INPUT) {
        int next = next_byte();
        if (next >= 0) blc_input(&vm, next);
    }
    // The sketch's other work goes here.
}
