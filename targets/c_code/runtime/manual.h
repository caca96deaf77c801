/* This is freestanding C99 and C++11. It calls no library, does not recurse and has no mutable
 * globals: all state is in a blc_vm and an arena, both of which are yours. MIT licence.
 *
 *     static blc_word arena[BLC_WORDS(4096)];
 *     blc_vm vm;
 *
 *     PROGRAM_init(&vm, arena, sizeof arena);
 *     for (;;) {
 *         blocade_status status = blc_run(&vm, 1000);
 *         if (status == BLOCADE_OUTPUT) send(blc_output(&vm));
 *         else if (status == BLOCADE_NEEDS_INPUT) blc_input(&vm, receive());
 *         else if (status != BLOCADE_WORKING) break;
 *     }
 *
 * You define the externs that it declares. Its exports are at the end of this file.
 *
 * Any number of such files, and blocade.h, can be included in one source file, which then has the
 * runtime once. These macros adapt it. Define them alike in all files that share a vm.
 *
 * BLC_WIDE              As 1, makes a word 4 bytes instead of 2. Narrow words use up to 256 KiB of
 *                       arena.
 * BLC_EXTERN            Only declares the runtime, so that several source files can share it. One
 *                       of them also defines BLC_DEFINE.
 * BLOCADE_REPORT_PEAK   Collects often, so that blc_peak can say how small the arena may be.
 */
