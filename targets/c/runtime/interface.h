#ifndef BLOCADE_READ
#define BLOCADE_READ(address) (*(address))
#define BLOCADE_READS_RAM
#endif

#ifndef BLOCADE_WIDE
#define BLOCADE_WIDE 0
#endif

/* The length of an arena that takes at most this many bytes. */
#define BLOCADE_CELLS(bytes) ((bytes) / sizeof(blocade_cell))

typedef struct blocade_vm blocade_vm;
typedef struct blocade_cell blocade_cell;

/* Starts a run, or starts again. The program and the arena must last as long as the run, and the
 * arena need not be cleared. A fault in either is reported by blocade_run. */
static inline void blocade_init(blocade_vm *vm, const unsigned char *program, size_t program_bytes,
                                blocade_cell *arena, size_t arena_bytes, blocade_io io);

/* Does at most `steps` steps. A step reads a token of the program, frees a cell, or copies a few
 * variables into a closure. The first steps check the whole program. The longest step takes time in
 * proportion to the program's largest index. */
static inline blocade_status blocade_run(blocade_vm *vm, unsigned steps);

/* The byte that BLOCADE_OUTPUT announced. It stays until the next blocade_run. */
static inline unsigned char blocade_output(const blocade_vm *vm);

/* Answers BLOCADE_NEEDS_INPUT with a byte from 0 to 255, or with BLOCADE_END_OF_INPUT. Returns 0,
 * and does nothing, if the program is not waiting for one. */
static inline int blocade_input(blocade_vm *vm, int byte);

/* The most bytes of arena that the run has needed so far: it would get as far in an arena of that
 * size. What an arena has beyond its peak serves as a cache, and makes the run faster. */
static inline size_t blocade_peak(const blocade_vm *vm);
