#ifndef BLC_WIDE
#define BLC_WIDE 0
#endif

#if BLC_WIDE
typedef uint32_t blc_word;
#else
typedef uint16_t blc_word;
#endif

/* The length of an arena that takes at most this many bytes. */
#define BLC_WORDS(bytes) ((bytes) / sizeof(blc_word))

/* A firmware may leave any function unused. */
#ifdef __GNUC__
#define BLC_INLINE static inline __attribute__((unused))
#else
#define BLC_INLINE static inline
#endif

#if !defined(BLC_EXTERN)
#define BLC_API BLC_INLINE
#elif defined(__cplusplus)
#define BLC_API extern "C"
#else
#define BLC_API extern
#endif

typedef struct blc_vm blc_vm;

/* Does at most `steps` steps. A step runs one block of the program, looks at one part of the
 * output, or lets the collector look at one word. */
BLC_API blocade_status blc_run(blc_vm *vm, unsigned steps);

/* The byte that BLOCADE_OUTPUT announced. It stays until the next blc_run. */
BLC_INLINE unsigned char blc_output(const blc_vm *vm);

/* Answers BLOCADE_NEEDS_INPUT with a byte from 0 to 255, or with BLOCADE_END_OF_INPUT. Returns 0,
 * and does nothing, if the program is not waiting for one. */
BLC_API int blc_input(blc_vm *vm, int byte);

/* The value of an exported function that has returned BLOCADE_DONE. True is 1, and false 0. */
BLC_INLINE uint32_t blc_result(const blc_vm *vm);

#ifdef BLOCADE_REPORT_PEAK
/* The bytes of an arena in which the run would get as far, on any processor. */
BLC_INLINE size_t blc_peak(const blc_vm *vm);
#endif
