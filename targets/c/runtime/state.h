/* ================================================================================================
 * The rest is private. It is a lazy Krivine machine whose code pointer is a bit position in the
 * BLoC. A closure copies only the variables that its code mentions, and is counted. The heap has no
 * cycles, so counting frees everything, and at once.
 */

#if BLOCADE_WIDE
typedef uint32_t blocade_word;
typedef uint32_t blocade_uint;
#define BLOCADE_WORD_BITS 32
#define BLOCADE_MAX_PROGRAM_BYTES 0x0fffffffUL
#else
typedef uint16_t blocade_word; /* A field of a cell. */
typedef unsigned blocade_uint; /* The same in a register. */
#define BLOCADE_WORD_BITS 16
#define BLOCADE_MAX_PROGRAM_BYTES 0x1fffffUL
#endif

typedef blocade_uint blocade_ref;  /* A cell's place in the arena. */
typedef uint32_t blocade_position; /* A bit's place in the program. */

struct blocade_cell {
    blocade_word head, meta, tail;
};

/* What the next step does, unless the state is a blocade_status. */
enum {
    BLOCADE_EVALUATING = BLOCADE_BAD_PROGRAM + 1,
    BLOCADE_ENTERING,
    BLOCADE_SCANNING,
    BLOCADE_SKIPPING,
    BLOCADE_LOADING
};

/* Small fields come first, where the short loads of Thumb and AVR reach them. */
struct blocade_vm {
    uint8_t state;
    uint8_t io;
    uint8_t expected; /* What the output's reader is looking at. */
    uint8_t legacy;   /* Whether the program has the earlier encoding of BLoC. */
    uint8_t high_bits; /* How many bits of a closure's `meta` its code takes. */
    uint8_t has_recurred; /* Whether the thunk on trial has made a copy of itself. */
    uint16_t trial_left;  /* Each application halves it, and zero is no trial. */
    blocade_word trial_scope;
    blocade_word byte; /* The bits of the next output so far, below a leading one. */
    blocade_word rest_of_output, rest_of_byte;
    blocade_word copy_end; /* The last link of the subject's own scope, */
    blocade_word covered;  /* and the first index after it. */

    blocade_cell *cells;
    blocade_ref unused;      /* This cell and those above it have never been allocated. */
    blocade_ref last;        /* The cache ends here, */
    blocade_uint cache_mask; /* and starts this far below. */
    blocade_ref free_cells;  /* A list, through `meta`. */
    blocade_ref dead_cells;  /* The same, of cells that still hold their head and tail. */
    blocade_uint count_unit; /* One reference, in the `meta` of a closure. */
    blocade_uint permanent;  /* The `meta` of a full count, which stays, and so keeps its cell. */

    const unsigned char *program;
    blocade_position size;   /* In bytes. */
    blocade_position cursor; /* Where the next token starts. */
    blocade_position number; /* The last token's index, or its entry's cell. */
    blocade_ref root;        /* The cell of the last entry. */

    blocade_position code; /* The term under evaluation. */
    blocade_ref scope;     /* Its variables, or while entering, the closure to enter. */
    blocade_ref stack;
    blocade_ref link;    /* Where the last look-up in that scope stopped, */
    blocade_uint passed; /* and how many indices lie before it. */
    blocade_position trial_code; /* What the thunk on trial was before it was entered. */

    blocade_position subject; /* The term to make a closure of. */
    blocade_uint pending;     /* How many terms are still to be read at this depth. */
    blocade_uint window;      /* Which window of indices this scan looks for. */
    blocade_uint depth;       /* The index that its first has at the cursor. */
    blocade_uint wanted;      /* The free variables found so far. */
    blocade_ref frames;       /* What the scan has put aside. */
    blocade_uint frame_count, most_frames;
    blocade_uint effort; /* Tokens skipped or scanned since the cache last took one in. */
};
