/* ---- The program on stdio ---- */

#include <stdio.h>
#include <stdlib.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

static int blocade_fail(const char *message) {
    fprintf(stderr, "error: %s\n", message);
    return EXIT_FAILURE;
}

/* Runs until the program ends or a stream fails. */
static blocade_status blocade_run_on_stdio($RUNTIME_vm *vm) {
    for (;;) {
        blocade_status status = $RUNTIME_run(vm, 60000);
        if (status == BLOCADE_OUTPUT) {
            if (putchar($RUNTIME_output(vm)) == EOF) return status;
            continue;
        }
        if (fflush(stdout) != 0) return status;
        if (status == BLOCADE_NEEDS_INPUT) {
            int byte = getchar();
            if (ferror(stdin)) return status;
            $RUNTIME_input(vm, byte == EOF ? BLOCADE_END_OF_INPUT : byte);
        } else if (status != BLOCADE_WORKING) {
            return status;
        }
    }
}

static int blocade_main($PARAMETERS) {
    void *arena = malloc(BLOCADE_ARENA_BYTES);
    blocade_status status;
    $RUNTIME_vm vm;
    if (arena == NULL) return blocade_fail("no memory for the arena: lower BLOCADE_ARENA_BYTES");
#ifdef _WIN32
    /* Text mode would change line breaks, and end the input at a Ctrl-Z. */
    _setmode(0, _O_BINARY);
    _setmode(1, _O_BINARY);
#endif
    $START;
    status = blocade_run_on_stdio(&vm);
#ifdef BLOCADE_REPORT_PEAK
    fprintf(stderr, "peak: %lu bytes\n", (unsigned long)$RUNTIME_peak(&vm));
#endif
    free(arena);
    if (ferror(stdout)) return blocade_fail("cannot write the output");
    if (ferror(stdin)) return blocade_fail("cannot read the input");
    if (status == BLOCADE_OUT_OF_MEMORY) {
        return blocade_fail("out of memory: raise BLOCADE_ARENA_BYTES");
    }
    if (status == BLOCADE_BAD_PROGRAM) {
        return blocade_fail(io == BLOCADE_BITS
                                ? "the output is not a list of bits: was --io bytes meant?"
                                : "the output is not a list of bytes$HINT");
    }
    return EXIT_SUCCESS;
}
