/* ---- Free variables ----
 *
 * A scan reads a term to learn which variables it needs, in one window of indices. Each of them
 * has a bit in `wanted`, and one more bit says that the next window must be scanned too.
 *
 * An entry's cell is a closure with its `wanted` for a scope. The first scan, of the whole program,
 * works those out, and so finds every cycle. Meanwhile the entry's count tells how far that is:
 * one if not begun, two while under way, and permanent afterwards.
 */

#define BLOCADE_WINDOW (BLOCADE_WORD_BITS - 2)
#define BLOCADE_MORE ((blocade_uint)1 << BLOCADE_WINDOW)

/* With this bit, `wanted` holds an index instead: the subject is that variable and nothing else. */
#define BLOCADE_LONE (BLOCADE_MORE << 1)

static inline void blocade_start_scan(blocade_vm *vm, blocade_position subject) {
    vm->state = BLOCADE_SCANNING;
    vm->subject = vm->cursor = subject;
    vm->pending = 1;
    vm->depth = vm->window * BLOCADE_WINDOW;
    vm->wanted = 0;
}

/* Starts on the subject at the cursor. A lone variable needs no scan. */
static inline void blocade_examine(blocade_vm *vm) {
    blocade_position subject = vm->cursor;
    blocade_token token = blocade_resolve(vm);
    blocade_start_scan(vm, subject);
    if (token == BLOCADE_VARIABLE) {
        vm->pending = 0;
        vm->wanted = BLOCADE_LONE | (blocade_uint)vm->number;
    }
}

static inline void blocade_count_frame(blocade_vm *vm, blocade_ref frame) {
    vm->frames = frame;
    if (++vm->frame_count > vm->most_frames) vm->most_frames = vm->frame_count;
}

/* Puts the pending terms aside, to read one other first. */
static inline void blocade_defer(blocade_vm *vm) {
    if (vm->pending != 0) {
        blocade_count_frame(vm, blocade_new(vm, vm->depth, vm->pending, vm->frames));
    }
    vm->pending = 1;
}

/* Takes up what was put aside last: pending terms, or the reference that led into this entry. */
static inline void blocade_resume(blocade_vm *vm) {
    blocade_cell *frame = blocade_at(vm, vm->frames);
    if (blocade_is_closure(frame)) {
        blocade_position reference = blocade_go_to(vm, vm->frames);
        blocade_cell *entry;
        blocade_read(vm);
        entry = blocade_entry(vm);
        if (entry->meta < vm->permanent) {
            /* The entry is known now. Read the reference again. */
            blocade_uint outer = entry->tail;
            entry->tail = (blocade_word)vm->wanted;
            entry->meta |= (blocade_word)vm->permanent;
            vm->wanted = outer;
            vm->cursor = reference;
        }
    } else {
        vm->depth = frame->head;
        vm->pending = frame->meta;
    }
    blocade_pop(vm, &vm->frames);
    vm->frame_count--;
}

static inline void blocade_scan_entry(blocade_vm *vm, blocade_position reference) {
    blocade_cell *entry = blocade_entry(vm);
    int is_known = entry->meta >= vm->permanent;
    if (is_known && entry->tail < BLOCADE_MORE) {
        if (vm->depth < BLOCADE_WINDOW) vm->wanted |= (blocade_uint)entry->tail >> vm->depth;
        return;
    }
    if (!is_known) vm->pending++;
    blocade_defer(vm);
    blocade_count_frame(vm, blocade_new_closure(vm, reference, vm->frames));
    blocade_go_to(vm, (blocade_ref)vm->number);
    if (!is_known) {
        if (!blocade_is_unique(vm, entry)) vm->state = BLOCADE_BAD_PROGRAM;
        entry->meta = (blocade_word)(entry->meta + vm->count_unit);
        entry->tail = (blocade_word)vm->wanted;
        vm->depth = vm->wanted = 0;
    }
}

static inline void blocade_scan(blocade_vm *vm) {
    blocade_position start = vm->cursor;
    blocade_token token = blocade_skip(vm);
    if (token == BLOCADE_ABSTRACTION) {
        vm->pending--;
        blocade_defer(vm);
        /* No index is higher, so the depth need not grow until it overflows. */
        if (vm->depth <= BLOCADE_MAX_INDEX) vm->depth++;
    } else if (token == BLOCADE_REFERENCE) {
        blocade_scan_entry(vm, start);
    } else if (token == BLOCADE_VARIABLE && vm->number >= vm->depth) {
        blocade_uint index = (blocade_uint)vm->number - vm->depth;
        vm->wanted |= (blocade_uint)1 << (index < BLOCADE_WINDOW ? index : BLOCADE_WINDOW);
    }
}
