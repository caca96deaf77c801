/* ================================================================================================
 * The rest is private. It is a push/enter machine for call by need. The arena has two halves, of
 * which one is in use, and a collection copies what is live to the other.
 *
 *     | objects ...  next ->      <- top  ... arguments and frames | held by the reader |
 *
 * An object is a header and at least two fields, so that any small value can be written over a
 * thunk. The header says which block runs when the object is entered. A reference counts words from
 * `origin`, or else is a constant: the header of a function that needs no fields. A frame is one word
 * on the stack: the thunk that waits for the value under evaluation.
 */

typedef size_t blc_ref;

enum {
    /* These stand for something else, which blc_simplify finds. */
    BLC_INDIRECTION, /* [value]: a thunk whose value is elsewhere. */
    BLC_INPUT,       /* The input that is not yet read. */
    BLC_BITS,        /* A number: the list of its bits from the highest down to its lowest one. */
    BLC_BYTE,        /* A number: the list of its lowest 8 bits. */
    BLC_WORD,        /* A number: the list of its 32 bits. */

    BLC_BUSY,   /* [distance to the frame below]: a thunk under evaluation. */
    BLC_FORCED, /* The same, with the closure that needs its value under the frame. */
    BLC_MOVED,  /* [copy]: only during a collection. */
    BLC_APPLY,  /* [function, argument]: a function that needs more arguments. */

    /* Constants. */
    BLC_SUSPEND,
    BLC_INSPECT,
    BLC_PROBE, /* This and the next are what the reader applies a value to. */
    BLC_TRUE = BLC_PROBE + 2,
    BLC_FALSE,

    BLC_CELL /* [head, tail] */
};

/* The header of the block that `blocade -t ir` calls bN. The first three are the runtime's. */
#define BLC_B(n) (BLC_TRUE + (n))

/* A block gets the object that was entered, its arguments from top[0] on, and the place for new
 * objects. It returns what to enter next, or BLC_STOP if it has set that and a status itself. */
typedef blc_ref blc_block(blc_vm *vm, blc_word *self, blc_word *top, blc_word *made);
#define BLC_BLOCK(name) blc_ref name(blc_vm *vm, blc_word *self, blc_word *top, blc_word *made)
#define BLC_UNUSED (void)vm, (void)self, (void)top, (void)made
#define BLC_STOP 0

#ifdef __AVR__
#include <avr/pgmspace.h>
#define BLC_IN_FLASH PROGMEM
#define BLC_READ(type, address) ((type)pgm_read_word(address))
#else
#define BLC_IN_FLASH
#define BLC_READ(type, address) (*(address))
#endif

/* In a long run of stores avr-gcc 5.4 omits the load of a constant that it takes to be still in a
 * register, though it has used that one for scratch. So it must not know what a header is. */
#if defined(__AVR__) && !defined(__clang__)
#define BLC_OPAQUE(header) \
    __extension__({ blc_word opaque = header; __asm__ volatile("" : "+r"(opaque)); opaque; })
#undef BLC_B
#define BLC_B(n) BLC_OPAQUE(BLC_PROBE + 2 + (n))
#define BLC_TRUE BLC_B(0)
#define BLC_FALSE BLC_B(1)
#define BLC_CELL BLC_B(2)
#define BLC_BITS BLC_OPAQUE(BLC_BITS)
#define BLC_BYTE BLC_OPAQUE(BLC_BYTE)
#define BLC_WORD BLC_OPAQUE(BLC_WORD)
#endif

/* For the two hot loops, which need all the registers of a small processor. */
#ifdef __GNUC__
#define BLC_APART static __attribute__((noinline, unused))
#else
#define BLC_APART BLC_INLINE
#endif

#ifdef __cplusplus
#define BLC_SUPPLIED extern "C"
#else
#define BLC_SUPPLIED extern
#endif

#define BLC_AT(ref) ((blc_word *)(vm->origin + (uintptr_t)(ref) * sizeof(blc_word)))
#define BLC_REF(object) (((uintptr_t)(object) - vm->origin) / sizeof(blc_word))
#define BLC_HEADER(ref) ((ref) < vm->constants ? (blc_ref)(ref) : (blc_ref)*BLC_AT(ref))

/* A number is two fields of 16 bits. */
#define BLC_NUMBER(object) ((uint32_t)(object)[2] << 16 | (object)[1])
#define BLC_LOW(number) ((uint16_t)(number))
#define BLC_HIGH(number) ((uint16_t)((uint32_t)(number) >> 16))
#define BLC_IS_BOX(ref) ((ref) >= vm->constants && (blc_ref)*BLC_AT(ref) - BLC_BYTE < 2)
#define BLC_TRUTH(holds) (BLC_FALSE - (blc_ref)(holds))

/* The operations that C leaves undefined for some operands. */
BLC_INLINE uint32_t blc_div(uint32_t a, uint32_t b) { return b != 0 ? a / b : 0xffffffff; }
BLC_INLINE uint32_t blc_rem(uint32_t a, uint32_t b) { return b != 0 ? a % b : a; }
BLC_INLINE uint32_t blc_shl(uint32_t a, uint32_t b) { return b < 32 ? a << b : 0; }
BLC_INLINE uint32_t blc_shr(uint32_t a, uint32_t b) { return b < 32 ? a >> b : 0; }

/* What the reader of the output is looking at, and the words that it holds below the stack. */
enum { BLC_EXPECT_OUTPUT, BLC_EXPECT_BYTE, BLC_EXPECT_BIT };
enum { BLC_REST_OF_OUTPUT, BLC_REST_OF_BYTE, BLC_HELD };

/* Small fields come first, where the short loads of Thumb and AVR reach them. */
struct blc_vm {
    uint8_t status, expected, io;
    unsigned byte;   /* The bits of the next output so far, below a leading one. */
    unsigned unused; /* A bit for each argument that the function to be suspended ignores. */

    blc_ref node;         /* The object to enter. */
    blc_ref next;         /* The first free word. */
    blc_word *top, *base; /* The arguments at hand lie between these. A frame lies at `base`, */
    blc_word *bottom;     /* unless that is here. */
    uintptr_t origin;
    blc_word *unread; /* The input that the program waits for. */

    blc_block *const *blocks; /* By header. */
    const uint16_t *sizes;    /* By header, the words of an object. A constant has none. */
    blc_ref constants;        /* The references below this one are headers. */
    blc_ref large;            /* The headers below this one have two fields at most. */
    size_t headroom;          /* The most words that one step takes. */
    blc_ref thunks;           /* The headers from this one on are those of thunks. */
    blc_ref pack, serve;      /* Constants for words and for externs, if it has any. */

    blc_word *arena;
    size_t half;     /* The words in each half of the arena. */
    blc_word *other; /* The half that is not in use, or that a collection is emptying. */
    blc_word *scan;  /* The next word of the copies that it looks at. Null between collections. */
    size_t roots;    /* The words of the stack that it has still to move. */
    size_t peak;
    uint32_t result;
};

BLC_API void blc_start(blc_vm *vm, blc_word *arena, size_t arena_bytes);
BLC_API blc_ref blc_too_few(blc_vm *vm, blc_word *self);
BLC_API blc_ref blc_wait(blc_vm *vm, blc_word *thunk, blc_word *top, blc_ref node);
BLC_API blc_ref blc_return(blc_vm *vm, blc_word *value);
BLC_API blc_ref blc_pair(blc_vm *vm, blc_word *self, blc_ref head, blc_ref tail);
BLC_API blc_ref blc_simplify(blc_vm *vm, blc_word *slot);
BLC_API blc_ref blc_force(blc_vm *vm, blc_word *slot);
BLC_API void blc_call(blc_vm *vm, blc_ref function, const uint32_t *arguments, size_t count);
BLC_API BLC_BLOCK(blc_take_result);
BLC_API BLC_BLOCK(blc_indirection);
BLC_API BLC_BLOCK(blc_unread);
BLC_API BLC_BLOCK(blc_bits);
BLC_API BLC_BLOCK(blc_apply);
BLC_API BLC_BLOCK(blc_suspend);
BLC_API BLC_BLOCK(blc_inspect);
BLC_API BLC_BLOCK(blc_probe);
BLC_API BLC_BLOCK(blc_true);
BLC_API BLC_BLOCK(blc_false);
BLC_API BLC_BLOCK(blc_cell);

/* How a program's tables start. No step enters a busy or a moved object. */
#define BLC_BUILT_IN_BLOCKS                                                                 \
    blc_indirection, blc_unread, blc_bits, blc_bits, blc_bits, NULL, NULL, NULL, blc_apply, \
        blc_suspend, blc_inspect, blc_probe, blc_probe, blc_true, blc_false, blc_cell
#define BLC_BUILT_IN_SIZES 0, 3, 3, 3, 3, 3, 3, 0, 3, 0, 0, 0, 0, 0, 0, 3

BLC_INLINE unsigned char blc_output(const blc_vm *vm) {
    return (unsigned char)vm->byte;
}

BLC_INLINE uint32_t blc_result(const blc_vm *vm) {
    return vm->result;
}

BLC_INLINE blc_ref blc_stop(blc_vm *vm, blocade_status status) {
    vm->status = (uint8_t)status;
    return BLC_STOP;
}

#ifdef BLOCADE_REPORT_PEAK
BLC_INLINE size_t blc_peak(const blc_vm *vm) {
    return 2 * vm->peak * sizeof(blc_word);
}
#endif
