/* A compiled program as a WebAssembly module with no libc. Its header comes by `-include`. */

#define EXPORT(name) __attribute__((export_name(#name)))

static blc_word arena[BLC_WORDS(64 * 1024)];
static blc_vm vm;

EXPORT(init) void init(void) { program_init(&vm, arena, sizeof arena); }
EXPORT(run) blocade_status run(unsigned steps) { return blc_run(&vm, steps); }
EXPORT(input) int input(int byte) { return blc_input(&vm, byte); }
EXPORT(output) unsigned char output(void) { return blc_output(&vm); }
