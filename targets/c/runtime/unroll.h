/* ---- Fixed points ----
 *
 * With x = \x. f (x x), the thunk `x x` has the value f (x x), which holds a new thunk `x x`. If
 * each were updated, the first would keep a chain with a link for every recursive call:
 *
 *     t1 = f t2     t2 = f t3     t3 = f t4     ...
 *
 * So a thunk stays a thunk if it reaches its value in a few applications, and the only thunk that
 * it makes on the way is a copy of itself. To do that again costs a constant, and unshares no work.
 * While the newest thunk may still turn out so, it is on trial, and the machine keeps its scope.
 */

#define BLOCADE_TRIAL_APPLICATIONS 16

static inline void blocade_end_trial(blocade_vm *vm) {
    blocade_release(vm, vm->trial_scope);
    vm->trial_scope = BLOCADE_NONE;
    vm->trial_left = vm->has_recurred = 0;
}

/* The machine has just entered a thunk, and has a second reference to its scope. */
static inline void blocade_start_trial(blocade_vm *vm) {
    blocade_end_trial(vm);
    vm->trial_scope = (blocade_word)vm->scope;
    vm->trial_code = vm->code;
    vm->trial_left = 1u << (BLOCADE_TRIAL_APPLICATIONS - 1);
}

/* Whether the subject in this scope is the thunk on trial. One cell holds a scope of up to two
 * variables, which suffices for Turing's `x x f`. */
static inline int blocade_is_on_trial(const blocade_vm *vm, blocade_ref scope) {
    const blocade_cell *copy = blocade_at(vm, scope), *kept = blocade_at(vm, vm->trial_scope);
    return vm->subject == vm->trial_code && copy->head == kept->head && copy->tail == kept->tail;
}

/* Whether the subject is a value, or as good as one: a recursive function Y (\g \y. M). */
static inline int blocade_is_function(blocade_vm *vm) {
    blocade_position function;
    uint32_t body;
    vm->cursor = vm->subject;
    if (blocade_resolve(vm) != BLOCADE_APPLICATION) return 1;
    function = vm->cursor;
    if (blocade_resolve(vm) != BLOCADE_ABSTRACTION) return 0;
    /* The body of Y = \f. (\x. x x) (\x. f (x x)) starts with the bytes 11, 48 and c5. */
    for (body = 0xc54811UL; body != 0; body >>= 8, vm->cursor += 8) {
        if (blocade_peek(vm, vm->cursor) != (body & 0xff)) return 0;
    }
    vm->cursor = function;
    vm->pending = 1;
    do blocade_skip(vm);
    while (vm->pending != 0);
    return blocade_resolve(vm) == BLOCADE_ABSTRACTION && blocade_resolve(vm) == BLOCADE_ABSTRACTION;
}

/* The subject becomes a closure with this scope. */
static inline void blocade_judge_closure(blocade_vm *vm, blocade_ref scope) {
    if (vm->trial_left == 0) return;
    if (blocade_is_on_trial(vm, scope)) vm->has_recurred = 1;
    else if (!blocade_is_function(vm)) blocade_end_trial(vm);
}

/* Takes a thunk off the stack, and gives it its value. */
static inline void blocade_update(blocade_vm *vm, blocade_position code, blocade_ref scope) {
    blocade_ref thunk = vm->stack;
    vm->stack = blocade_at(vm, thunk)->tail;
    blocade_overwrite(vm, thunk, code, scope);
    blocade_release(vm, thunk);
    blocade_end_trial(vm);
}
