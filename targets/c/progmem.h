/* An array in PROGMEM needs a macro to fetch its bytes. Without one, the call does not compile. */
#if defined BLOCADE_HAS_PROGMEM && defined BLOCADE_READS_RAM && !defined blocade_init
#define blocade_init(...) \
    _Pragma("GCC error \"PROGMEM: first define BLOCADE_READ(a) as pgm_read_byte(a)\"")
#endif
#if defined BLOCZ_HAS_PROGMEM && defined BLOCZ_READS_RAM && !defined blocz_decode
#define blocz_decode(...) \
    _Pragma("GCC error \"PROGMEM: first define BLOCZ_READ(a) as pgm_read_byte(a)\"") 0
#endif
