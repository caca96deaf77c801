/* ---- Input and output ----
 *
 * To see what a value is, the machine applies it to two probes. A zero comes to the first, a one or
 * an empty list to the second, and a pair to the first with three arguments.
 */

enum { BLOCADE_EXPECT_OUTPUT, BLOCADE_EXPECT_BYTE, BLOCADE_EXPECT_BIT };

static inline void blocade_probe(blocade_vm *vm, blocade_ref closure) {
    vm->scope = closure;
    blocade_push(vm, BLOCADE_SECOND_PROBE);
    blocade_push(vm, BLOCADE_FIRST_PROBE);
}

/* Pops the next argument, or gives NONE. A thunk on the way holds a probe, and stays busy. */
static inline blocade_ref blocade_next_argument(blocade_vm *vm) {
    while (vm->stack != BLOCADE_NONE) {
        if (!blocade_is_closure(blocade_at(vm, vm->stack))) return blocade_pop(vm, &vm->stack);
        blocade_update(vm, BLOCADE_CODE_BUSY, BLOCADE_NONE);
    }
    return BLOCADE_NONE;
}

/* The value is a pair. Returns its head, or NONE if a pair makes no sense here. */
static inline blocade_ref blocade_take_pair(blocade_vm *vm, blocade_ref head) {
    blocade_ref tail = blocade_next_argument(vm), spare = blocade_next_argument(vm);
    if (spare == BLOCADE_NONE || blocade_next_argument(vm) != BLOCADE_NONE) return BLOCADE_NONE;
    blocade_release(vm, spare);
    if (vm->expected == BLOCADE_EXPECT_OUTPUT) {
        vm->rest_of_output = (blocade_word)tail;
        /* A digit is a byte of which all but the last bit are known. */
        vm->byte = vm->io == BLOCADE_BITS ? (0x100 | '0') >> 1 : 1;
        vm->expected = vm->io == BLOCADE_BITS ? BLOCADE_EXPECT_BIT : BLOCADE_EXPECT_BYTE;
        return head;
    }
    if (vm->expected == BLOCADE_EXPECT_BIT || vm->byte >= 0x100) return BLOCADE_NONE;
    vm->rest_of_byte = (blocade_word)tail;
    vm->expected = BLOCADE_EXPECT_BIT;
    return head;
}

/* The value is a bit, or the end of a byte. Returns what to look at next, or NONE as above. */
static inline blocade_ref blocade_take_bit(blocade_vm *vm, unsigned bit) {
    if (vm->expected == BLOCADE_EXPECT_BIT) {
        vm->byte = (blocade_word)((unsigned)vm->byte << 1 | bit);
        vm->expected = BLOCADE_EXPECT_BYTE;
        if (vm->io != BLOCADE_BITS) return vm->rest_of_byte;
    } else if (bit == 0 || vm->byte < 0x100) {
        return BLOCADE_NONE;
    }
    vm->state = BLOCADE_OUTPUT;
    vm->expected = BLOCADE_EXPECT_OUTPUT;
    return vm->rest_of_output;
}

/* Acts on the probe that the machine has come to. Returns 0 if that makes no sense here. */
static inline int blocade_take_answer(blocade_vm *vm, unsigned is_second) {
    blocade_ref next = blocade_next_argument(vm);
    if (next != BLOCADE_NONE) {
        next = is_second ? (blocade_ref)BLOCADE_NONE : blocade_take_pair(vm, next);
    } else if (vm->expected == BLOCADE_EXPECT_OUTPUT && is_second) {
        vm->state = BLOCADE_DONE;
        return 1;
    } else {
        next = blocade_take_bit(vm, is_second);
    }
    if (next == BLOCADE_NONE) return 0;
    blocade_probe(vm, next);
    return 1;
}

static inline unsigned char blocade_output(const blocade_vm *vm) {
    return (unsigned char)vm->byte;
}

static inline int blocade_input(blocade_vm *vm, int byte) {
    blocade_ref element = BLOCADE_ONE, scope = BLOCADE_NONE;
    if (vm->state != BLOCADE_NEEDS_INPUT) return 0;
    vm->state = BLOCADE_ENTERING;
    if (byte >= 0) {
        unsigned place;
        for (place = 0; place < 8; place++) {
            blocade_ref bit = BLOCADE_ZERO + ((unsigned)byte >> place & 1);
            if (vm->io == BLOCADE_BITS) {
                element = bit;
                break;
            }
            element = blocade_new_closure(vm, BLOCADE_CODE_PAIR, blocade_new(vm, bit, 0, element));
        }
        scope = blocade_new(vm, element, 0, blocade_new_closure(vm, BLOCADE_CODE_INPUT, scope));
    }
    blocade_overwrite(vm, vm->scope, byte >= 0 ? BLOCADE_CODE_PAIR : BLOCADE_CODE_ONE, scope);
    return 1;
}
