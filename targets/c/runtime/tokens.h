/* ---- Tokens ----
 *
 * BLoC, a format of Marvin Borner's, is "BLoC", a 16-bit count, and that many entries, each padded
 * to a byte. The last is the program. A term is 00 and two terms (an application), 010 and a term
 * (an abstraction), i + 1 ones and a zero (a variable), or 011, a width and a number (a reference,
 * which stands for the text of an entry). The earlier encoding swaps the first two.
 */

typedef enum {
    BLOCADE_APPLICATION,
    BLOCADE_ABSTRACTION,
    BLOCADE_VARIABLE,
    BLOCADE_REFERENCE
} blocade_token;

#define BLOCADE_HEADER_BYTES 6u

/* No code lies in the header, so its positions name the machine's own: four that are not terms,
 * and the terms that blocade_peek supplies. */
enum {
    BLOCADE_CODE_BUSY,   /* A thunk under evaluation. */
    BLOCADE_CODE_INPUT,  /* The input that is still to come. */
    BLOCADE_CODE_FIRST,  /* The two probes. */
    BLOCADE_CODE_SECOND,
    BLOCADE_CODE_ZERO = 8, /* \x \y x */
    BLOCADE_CODE_ONE = 17, /* \x \y y */
    BLOCADE_CODE_PAIR = 25 /* \z z head tail */
};

static inline unsigned blocade_fetch(const blocade_vm *vm, blocade_position offset) {
    return (unsigned char)BLOCADE_READ(vm->program + offset);
}

/* The eight bits at a position. Zeros follow the program. */
static inline unsigned blocade_peek(const blocade_vm *vm, blocade_position at) {
    static const unsigned char own_terms[BLOCADE_HEADER_BYTES + 1] = {0, 0x4b, 0x25, 0x20, 0xb7};
    blocade_position offset = at >> 3;
    unsigned both = 0;
    if (offset < BLOCADE_HEADER_BYTES) {
        both = (unsigned)own_terms[offset] << 8 | own_terms[offset + 1];
    } else if (offset < vm->size) {
        both = blocade_fetch(vm, offset) << 8;
        if (offset + 1 < vm->size) both |= blocade_fetch(vm, offset + 1);
    }
    return both << (at & 7) >> 8 & 0xff;
}

/* Reads a number of 8 << width bits, the lowest first. One that passes 16 bits reads as 65,535. */
static inline blocade_uint blocade_read_number(blocade_vm *vm, unsigned width) {
    blocade_uint number = 0;
    unsigned place;
    for (place = 0; place < 8u << width; place += 8) {
        unsigned bits = blocade_peek(vm, vm->cursor);
        vm->cursor += 8;
        if (bits == 0) continue;
        bits = (bits & 0x55) << 1 | (bits >> 1 & 0x55);
        bits = (bits & 0x33) << 2 | (bits >> 2 & 0x33);
        bits = (bits << 4 | bits >> 4) & 0xff;
        number |= place < 16 ? bits << place : 0xffff;
    }
    return number;
}

/* Reads the token at the cursor. */
static inline blocade_token blocade_read(blocade_vm *vm) {
    blocade_position start = vm->cursor, at = start;
    unsigned bits = blocade_peek(vm, at);
    if (bits < 0x60) {
        unsigned is_long = bits >> 6;
        vm->cursor = at + 2 + is_long;
        return (blocade_token)(at < 8 * BLOCADE_HEADER_BYTES ? is_long : is_long ^ vm->legacy);
    }
    if (bits < 0x80) {
        vm->cursor = at + 5;
        /* References count back from the entry before the root. */
        vm->number = (blocade_position)vm->root - 1 - blocade_read_number(vm, bits >> 3 & 3);
        return BLOCADE_REFERENCE;
    }
    while (bits == 0xff) bits = blocade_peek(vm, at += 8);
    for (; bits & 0x80; bits <<= 1) at++;
    vm->number = at - start - 1;
    vm->cursor = at + 1;
    return BLOCADE_VARIABLE;
}

/* Reads a token, and keeps count of the terms that are pending. */
static inline blocade_token blocade_skip(blocade_vm *vm) {
    blocade_token token = blocade_read(vm);
    vm->effort++;
    if (token == BLOCADE_APPLICATION) vm->pending++;
    else if (token != BLOCADE_ABSTRACTION) vm->pending--;
    return token;
}

/* The cell of the entry that the last token referred to. */
static inline blocade_cell *blocade_entry(const blocade_vm *vm) {
    return blocade_at(vm, (blocade_ref)vm->number);
}

/* Moves the cursor to the code of a closure or an entry, and returns it. */
static inline blocade_position blocade_go_to(blocade_vm *vm, blocade_ref closure) {
    return vm->cursor = blocade_code(vm, blocade_at(vm, closure));
}

/* Reads the first token of the term at the cursor, through any references. */
static inline blocade_token blocade_resolve(blocade_vm *vm) {
    blocade_token token;
    while ((token = blocade_read(vm)) == BLOCADE_REFERENCE) {
        blocade_go_to(vm, (blocade_ref)vm->number);
    }
    return token;
}
