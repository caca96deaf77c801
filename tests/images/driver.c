/* Runs blocz.h for the tests, with every buffer on the heap and of its exact size.
 *
 * Input: records of a 32-bit model size, a 32-bit length and an image. Output: for each, a 32-bit
 * status or size, and that many bytes of BLoC. All numbers are little-endian.
 */
#include "blocz.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A damaged image may decode to any length before its checksum is reached. */
#define ROOM ((size_t)1 << 21)

#define REQUIRE(condition) \
    if (!(condition)) fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)

static uint32_t read_number(void) {
    uint32_t number = 0;
    int shift;
    for (shift = 0; shift < 32; shift += 8) number |= (uint32_t)(getchar() & 255) << shift;
    return number;
}

/* Feeds and drains a byte at a time, and moves the decoder between calls. */
static int32_t stream(const uint8_t *image, size_t length, uint8_t *out, uint16_t *model,
                      size_t model_bytes) {
    blocz_decoder decoders[2], *z = decoders;
    size_t fed = 0, size = 0;
    blocz_init(z, model, model_bytes);
    for (;;) {
        blocz_decoder *other = decoders + (z == decoders);
        const int next = blocz_next(z);
        *other = *z;
        memset(z, 0xEE, sizeof *z);
        z = other;
        if (next >= 0) {
            if (size == ROOM) return BLOCZ_NEEDS_ROOM;
            out[size++] = (uint8_t)next;
            continue;
        }
        REQUIRE(blocz_next(z) == next);
        if (next == BLOCZ_NEEDS_INPUT) {
            if (fed == length) return BLOCZ_TRUNCATED;
            blocz_feed(z, image[fed++]);
        } else if (next == BLOCZ_DONE) {
            if (fed == length) return (int32_t)size;
            blocz_feed(z, image[fed]);
            return blocz_next(z);
        } else {
            return next;
        }
    }
}

/* blocz_decode must agree, and must notice a buffer that is one byte short. */
static void compare(const uint8_t *image, size_t length, const uint8_t *expected, size_t size,
                    uint16_t *model, size_t model_bytes) {
    uint8_t *out = (uint8_t *)malloc(size);
    REQUIRE(blocz_decode(image, length, out, size, model, model_bytes) == (int32_t)size);
    REQUIRE(memcmp(out, expected, size) == 0);
    if (size < 1000) {
        REQUIRE(blocz_decode(image, length, out + 1, size - 1, model, model_bytes) ==
                BLOCZ_NEEDS_ROOM);
        REQUIRE(blocz_decode(image, length - 1, out, size, model, model_bytes) == BLOCZ_TRUNCATED);
    }
    free(out);
}

int main(void) {
    uint8_t *out = (uint8_t *)malloc(ROOM);
    for (;;) {
        const size_t model_bytes = read_number(), length = read_number();
        uint16_t *model;
        uint8_t *image;
        int32_t result;
        int shift;
        if (feof(stdin)) break;
        model = (uint16_t *)malloc(model_bytes);
        image = (uint8_t *)malloc(length);
        REQUIRE(fread(image, 1, length, stdin) == length);
        memset(model, 0xEE, model_bytes);
        result = stream(image, length, out, model, model_bytes);
        for (shift = 0; shift < 32; shift += 8) putchar((uint8_t)((uint32_t)result >> shift));
        if (result >= 0) {
            compare(image, length, out, (size_t)result, model, model_bytes);
            fwrite(out, 1, (size_t)result, stdout);
        }
        free(model);
        free(image);
    }
    free(out);
    return 0;
}
