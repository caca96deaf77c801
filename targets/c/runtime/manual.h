/* blocade.h: runs a binary lambda calculus program, stored as BLoC, where it lies.
 * Written by `blocade runtime`. MIT licence.
 *
 * This is freestanding C99 and C++11. It calls no library, does not recurse and has no mutable
 * globals: all state is in a blocade_vm and an arena, both of which are yours.
 *
 *     static blocade_cell arena[BLOCADE_CELLS(4096)];
 *     blocade_vm vm;
 *
 *     blocade_init(&vm, program, program_len, arena, sizeof arena, BLOCADE_BYTES);
 *     for (;;) {
 *         blocade_status status = blocade_run(&vm, 1000);
 *         if (status == BLOCADE_OUTPUT) send(blocade_output(&vm));
 *         else if (status == BLOCADE_NEEDS_INPUT) blocade_input(&vm, receive());
 *         else if (status != BLOCADE_WORKING) break;
 *     }
 *
 * Any bytes are safe to run, so long as they do not change during the run.
 *
 * Two macros adapt it. Define them before the #include, and alike in all files that share a vm.
 *
 * BLOCADE_READ(address)   Fetches one byte of the program. For PROGMEM on an AVR or an ESP8266,
 *                         define it as pgm_read_byte(address). It serves blocz_decode too.
 * BLOCADE_WIDE            As 1, makes cells 12 bytes instead of 6. Narrow cells use up to 384 KiB
 *                         of arena, and run programs under 2 MiB with indices under 16,384.
 *
 * The decoder for blocz images follows the runtime, with its own manual. A function that you do not
 * call takes no flash.
 */
