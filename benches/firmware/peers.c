/* The programs of examples/words in plain C, counted as tests/firmware/count.c counts. FILTER or
 * FUNCTION names one. */

#include "blocade.h"
#include "console.h"

#define SYSTICK(offset) (*(volatile uint32_t *)(0xe000e010 + (offset)))

static const volatile unsigned char input[] = {
#include "input.h"
    0};
static volatile unsigned char output[OUTPUT_BYTES];

static inline uint32_t crc8(uint32_t *crc, uint32_t byte) {
    int turn;
    *crc ^= byte;
    for (turn = 0; turn < 8; turn++) *crc = *crc & 0x80 ? *crc << 1 ^ 7 : *crc << 1;
    return *crc &= 0xff;
}

static inline uint32_t average(uint32_t *y, uint32_t x) {
    return *y = (*y - (*y >> 2) + (x >> 2)) & 0xff;
}

static inline uint32_t debounce(uint32_t *history, uint32_t level) {
    const uint32_t recent = (*history << 1 | (level & 1)) & 7;
    *history = recent == 0 ? 0 : recent == 7 ? 15 : recent | (*history & 8);
    return '0' + (*history >> 3);
}

static inline uint32_t fib(uint32_t n) {
    return n < 2 ? n : fib(n - 1) + fib(n - 2);
}

static inline uint32_t takeuchi(uint32_t x, uint32_t y, uint32_t z) {
    return y < x ? takeuchi(takeuchi(x - 1, y, z), takeuchi(y - 1, z, x), takeuchi(z - 1, x, y)) : z;
}

static inline uint32_t tak(uint32_t n) {
    return takeuchi(3 * n, 2 * n, n);
}

int main(void) {
    uint32_t state = 0, ticks;
    size_t place;
    board_start();
    SYSTICK(4) = 0xffffff;
    SYSTICK(0) = 5;
    print("[counting]\n");
    ticks = SYSTICK(8);
#ifdef FILTER
    for (place = 0; place < OUTPUT_BYTES; place++) output[place] = (unsigned char)FILTER(&state, input[place]);
    ticks = (ticks - SYSTICK(8)) & 0xffffff;
    for (place = 0; place < OUTPUT_BYTES; place++) board_send(output[place]);
#else
    for (place = 0; input[place] != 0; place++) state = 10 * state + input[place] - '0';
    output[0] = (unsigned char)(state = FUNCTION(state));
    ticks = (ticks - SYSTICK(8)) & 0xffffff;
    print_number(state);
    print("\n");
#endif
    print("\n[");
    print_number(ticks >> 4);
    print(" 0]\n");
    board_stop();
    return 0;
}
