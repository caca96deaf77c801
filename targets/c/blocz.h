/* blocz.h: a streaming decoder for blocz, the entropy-coded form of BLoC.
 *
 * Freestanding C99 that is also C++. It allocates nothing, calls no library, does not recurse and
 * has no mutable globals. Every function is static, and costs nothing unless it is called.
 *
 * With the whole image in memory:
 *
 *     static uint16_t model[BLOCZ_MODEL_WORDS(2048)];   // as in --decoder-ram
 *     int32_t size = blocz_decode(image, sizeof image, bloc, sizeof bloc, model, sizeof model);
 *
 * A byte at a time, pausing anywhere:
 *
 *     blocz_decoder decoder;
 *     blocz_init(&decoder, model, sizeof model);
 *     for (;;) {
 *         int next = blocz_next(&decoder);
 *         if (next >= 0) store(next);
 *         else if (next == BLOCZ_NEEDS_INPUT) blocz_feed(&decoder, receive());
 *         else break;
 *     }
 *
 * The checksum ends the image, so trust the output only after BLOCZ_DONE. The decoder asks for
 * exactly the bytes of the image: if they run out while it needs input, the image is truncated.
 * It is safe on any bytes. Afterwards the model's RAM is free for other use.
 *
 * blocz_decode fetches the image with BLOCZ_READ(address), or else with BLOCADE_READ(address), if
 * one is defined before the #include. For PROGMEM, define it as pgm_read_byte(address).
 */
#ifndef BLOCZ_H
#define BLOCZ_H

#include <stddef.h>
#include <stdint.h>

/* The version of the images that it decodes. */
#define BLOCZ_VERSION 1

#if !defined BLOCZ_READ && defined BLOCADE_READ && !defined BLOCADE_READS_RAM
#define BLOCZ_READ(address) BLOCADE_READ(address)
#elif !defined BLOCZ_READ
#define BLOCZ_READ(address) (*(address))
#define BLOCZ_READS_RAM
#endif

/* Inlining the larger steps into one function would spill registers, and take more flash. */
#if defined __GNUC__ && defined __OPTIMIZE__
#define BLOCZ_APART static __attribute__((noinline, unused))
#else
#define BLOCZ_APART static inline
#endif

/* The length of the uint16_t array that holds a model of this many bytes. */
#define BLOCZ_MODEL_WORDS(bytes) ((bytes) / 2)

/* Every status is negative, to stand apart from bytes and sizes. */
enum blocz_status {
    BLOCZ_NEEDS_INPUT = -1, /* call blocz_feed */
    BLOCZ_DONE = -2,        /* the output is complete, and the checksum is right */
    BLOCZ_DAMAGED = -3,     /* no blocz image of this version, or a damaged one */
    BLOCZ_NEEDS_RAM = -4,   /* the image was made for a larger model */
    BLOCZ_TRUNCATED = -5,   /* from blocz_decode: the image ends early */
    BLOCZ_NEEDS_ROOM = -6   /* from blocz_decode: the output would not fit */
};

/* The fields are private. */
typedef struct blocz_decoder {
    int stage;          /* a question of the format, a step around them, or a final status */
    unsigned wanted;    /* bytes to be fed before work goes on */
    unsigned held;      /* how many of `bits` are not yet returned */
    unsigned depth;     /* binders around this place in its entry */
    unsigned path;      /* the latest steps from the entry's root, two bits each */
    unsigned entries;   /* in the whole file */
    unsigned complete;  /* entries decoded so far */
    unsigned used;      /* entries referred to so far */
    unsigned place;     /* the bit of an entry's position that is in question */
    unsigned model_log; /* the model takes 1024 << model_log bytes */
    uint16_t *model;
    size_t model_bytes;
    uint32_t range, code, crc, bits;
    uint32_t index, position; /* of the variable or the reference being read */
    uint32_t arguments;       /* applications that wait for theirs */
} blocz_decoder;

/* Starts an image. `model` must stay untouched until the decoder has finished. */
static inline void blocz_init(blocz_decoder *z, uint16_t *model, size_t model_bytes);

/* Returns the next byte of BLoC, or a status. Each call does a bounded amount of work, except that
 * one of them clears the model. A status other than BLOCZ_NEEDS_INPUT is final. */
BLOCZ_APART int blocz_next(blocz_decoder *z);

/* Hands over the next byte of the image. Call it once after each BLOCZ_NEEDS_INPUT: a byte that was
 * not asked for counts as damage. */
static inline void blocz_feed(blocz_decoder *z, uint8_t byte);

/* Decodes a whole image into `out`. Returns the size of the BLoC, or a status. Bytes after the end
 * of the image, such as erased flash, are not read. */
static inline int32_t blocz_decode(const uint8_t *image, size_t image_bytes, uint8_t *out,
                                   size_t out_bytes, uint16_t *model, size_t model_bytes);

/* ---- The implementation. docs/blocz.md specifies the format, in the same terms.
 * It relies on two's complement, and on >> keeping the sign. ---- */

enum {
    /* The questions. */
    BLOCZ_VARIABLE, BLOCZ_NOT_APPLICATION, BLOCZ_REFERENCE, BLOCZ_FRESH, BLOCZ_POSITION,
    BLOCZ_ABOVE_0, BLOCZ_ABOVE_1, BLOCZ_ABOVE_MORE,
    /* The steps before and after them. */
    BLOCZ_MAGIC, BLOCZ_COUNT, BLOCZ_FLUSH, BLOCZ_CHECK
};

/* The kinds of token. */
enum { BLOCZ_APP, BLOCZ_ABS, BLOCZ_VAR, BLOCZ_REF };

/* Where the parts of the model start, in words. The frames come first, and the slots last. */
enum { BLOCZ_BINDERS = 64, BLOCZ_TRAILS = 96, BLOCZ_WEIGHTS = 128 };
enum { BLOCZ_NARROW = 8, BLOCZ_WIDE = 16, BLOCZ_WIDE_LOG = 6 };

#define BLOCZ_MIX UINT32_C(0x9E3779B1)

static inline uint32_t blocz_scramble(uint32_t value) {
    value *= BLOCZ_MIX;
    return value ^ value >> 15;
}

/* The record of how the variable `z->index` was last used. */
static inline uint8_t *blocz_binder(blocz_decoder *z) {
    return (uint8_t *)(z->model + BLOCZ_BINDERS) + ((z->depth - z->index) & 63);
}

/* Decodes the answer to the question `z->stage`, and learns from it. */
BLOCZ_APART unsigned blocz_answer(blocz_decoder *z, uint32_t detail) {
    /* The bits of the situation that each context sees: the narrow profile, then the wide. */
    static const uint32_t masks[BLOCZ_NARROW + BLOCZ_WIDE] = {
        0x00003C03, 0xFE000C00, 0x0000003F, 0x000003FF,
        0x00000C00, 0x00003C0F, 0x0003FCFF, 0xFE000003,
        0xFE000C03, 0x01FC0003, 0xFE00000F, 0xFE003C03,
        0xFE000003, 0x0003FC00, 0xFE000000, 0x00003C3F,
        0xFE000C03, 0xFE0000FF, 0xFE003C0F, 0xFE0003FF,
        0xFE003C3F, 0x00003C0F, 0x0000CFFF, 0xFE0003FF,
    };
    int16_t *cells[2 * BLOCZ_WIDE], **end = cells; /* for each context, a slot and a weight */
    unsigned contexts = BLOCZ_NARROW, last_row = 15, i, answer;
    int32_t sum = 0, error;
    uint32_t chance, bound;
    const uint32_t situation = z->index << 25 | (z->depth - z->index) << 25 >> 7 |
                               (uint32_t)*blocz_binder(z) << 10 | (z->path & 1023);
    if (z->model_log >= BLOCZ_WIDE_LOG) {
        contexts = BLOCZ_WIDE;
        last_row = 511;
    }
    for (i = 0; i < contexts; i++) {
        int16_t *const model = (int16_t *)z->model;
        const uint16_t *trail = z->model + BLOCZ_TRAILS + 2 * i;
        uint32_t slot, hash = (uint32_t)trail[1] << 16 | trail[0];
        unsigned row;
        hash += situation & masks[contexts - BLOCZ_NARROW + i];
        hash = blocz_scramble(hash) + detail + i;
        do {
            hash = hash * BLOCZ_MIX + 1;
            slot = hash >> (23 - z->model_log);
        } while (slot < BLOCZ_WEIGHTS + (last_row + 1) * contexts);
        row = ((unsigned)z->stage * 64 + (model[slot] & 63)) & last_row;
        sum += *(*end++ = model + slot);
        sum += *(*end++ = model + BLOCZ_WEIGHTS + row * contexts + i);
    }

    /* The chance of the less likely answer, 65536 / (1 + 2^(|sum| / 4096)), without dividing. */
    answer = sum >= 0;
    chance = (uint32_t)(answer ? sum : ~sum);
    if (chance >= UINT32_C(15) << 12) chance = UINT32_C(15) << 12;
    chance = (8192 - (chance & 4095)) << 2 >> (chance >> 12);
    chance = chance * (65536 - (chance * (208 - (chance * 80 >> 15)) >> 7)) >> 15;

    bound = (z->range >> 16) * chance;
    error = (int32_t)chance;
    if (z->code < bound) {
        z->range = bound;
        answer ^= 1;
        error = 65536 - error;
    } else {
        z->range -= bound;
        z->code -= bound;
    }
    if (!answer) error = -error;

    /* The low bits of the range round each step at random. */
    while (end > cells) {
        const int32_t dither = (uint16_t)z->range;
        int16_t *cell = *--end;
        int32_t value = *cell + ((error * 64 + dither) >> 16);
        if (value == (int16_t)value) *cell = (int16_t)value;
        cell = *--end;
        value = (error * (*cell & 63 ? 8 : 24) + dither) >> 16;
        value = ((*cell >> 6) + value) * 64 + (*cell & 15) * 4 + (int)answer + 1;
        if (value == (int16_t)value) *cell = (int16_t)value;
    }
    return answer;
}

static inline void blocz_put(blocz_decoder *z, uint32_t bit) {
    z->bits = z->bits << 1 | bit;
    z->held++;
}

/* Moves past a token, and returns the next stage. */
BLOCZ_APART int blocz_pass(blocz_decoder *z, unsigned kind) {
    /* For each context, the least rank that enters its trail, times 32, and its shift less one. */
    static const uint8_t trails[BLOCZ_NARROW + BLOCZ_WIDE] = {
        0x1F, 0x7F, 0xBF, 0xBF, 0xBF, 0xBF, 0xBF, 0xBF,
        0x1F, 0x0A, 0x0A, 0x05, 0x03, 0x01, 0x00, 0x41,
        0x40, 0x7F, 0x6F, 0x9F, 0x8A, 0xBF, 0xBF, 0xBF,
    };
    const uint32_t number = z->index | z->position;
    const uint8_t *rule = trails;
    uint16_t *trail = z->model + BLOCZ_TRAILS;
    uint8_t *binder;
    unsigned path = z->path;
    if (z->model_log >= BLOCZ_WIDE_LOG) rule += BLOCZ_NARROW;
    /* The narrow profile never reads the last eight trails, but to skip them would take code. */
    do {
        if (kind + (number != 0) >= (unsigned)(*rule >> 5)) {
            uint32_t value = ((uint32_t)trail[1] << 16 | trail[0]) << 1 << (*rule & 31);
            value += blocz_scramble(number * 4 + kind + 1);
            trail[0] = (uint16_t)value;
            trail[1] = (uint16_t)(value >> 16);
        }
        rule++;
    } while ((trail += 2) < z->model + BLOCZ_WEIGHTS);

    if (kind == BLOCZ_ABS) z->depth++;
    binder = blocz_binder(z);
    z->index = z->position = 0;
    if (kind == BLOCZ_APP) {
        z->model[z->arguments++ & 63] = (uint16_t)(path << 8 | (uint8_t)z->depth);
    } else if (kind == BLOCZ_ABS) {
        *binder = 0;
    } else {
        if (kind == BLOCZ_VAR) *binder = (uint8_t)((unsigned)*binder << 4 | (path & 15));
        if (!z->arguments) {
            while (z->held & 7) blocz_put(z, 0);
            z->path = z->depth = 0;
            return ++z->complete == z->entries ? BLOCZ_FLUSH : BLOCZ_VARIABLE;
        }
        /* Only the low byte of the depth ever counts. */
        z->depth = z->model[--z->arguments & 63];
        path = z->depth >> 8;
        kind = BLOCZ_VAR;
    }
    z->path = path * 4 + kind + 1;
    return BLOCZ_VARIABLE;
}

/* Asks one question, acts on the answer, and returns the next stage. */
static inline int blocz_step(blocz_decoder *z, int stage) {
    const uint32_t candidate = z->position | z->place;
    uint32_t reference;
    unsigned answer = 0;
    /* A question with one possible answer is not asked. */
    if (stage == BLOCZ_POSITION ? candidate < z->used : stage != BLOCZ_REFERENCE || z->complete) {
        answer = blocz_answer(z, (candidate * 8 + (unsigned)stage) * 16);
    }
    if (stage == BLOCZ_POSITION) {
        if (answer) z->position = candidate;
        if (z->place >>= 1) return stage;
    } else if (stage == BLOCZ_FRESH) {
        if (!answer) {
            z->place = 1u << 15;
            return BLOCZ_POSITION;
        }
        z->position = z->used++;
    } else {
        /* The other answers are the very bits of BLoC. */
        blocz_put(z, answer);
        if (stage == BLOCZ_VARIABLE) return answer ? BLOCZ_ABOVE_0 : BLOCZ_NOT_APPLICATION;
        /* A no ends an application, an abstraction or a variable. */
        if (!answer) return blocz_pass(z, stage < BLOCZ_ABOVE_0 ? (unsigned)stage - 1 : 2);
        if (stage >= BLOCZ_ABOVE_0) z->index++;
        return stage + (stage != BLOCZ_ABOVE_MORE);
    }
    if (z->position >= z->complete) return BLOCZ_DAMAGED;
    /* Two bits of width and the number, lowest bit first, under a one that ends the loop. */
    reference = (z->entries - 2 - z->position) << 2;
    for (reference |= reference >> 10 ? 0x40002 : 0x400; reference > 1; reference >>= 1) {
        blocz_put(z, reference & 1);
    }
    return blocz_pass(z, BLOCZ_REF);
}

/* Does a step of the header or the trailer, and returns the next stage. */
static inline int blocz_frame(blocz_decoder *z, int stage) {
    if (stage == BLOCZ_MAGIC) {
        uint32_t words;
        z->model_log = (unsigned)(z->code & 15);
        if (z->code >> 4 != UINT32_C(0xB10C1)) return BLOCZ_DAMAGED;
        words = UINT32_C(512) << z->model_log;
        if (words > z->model_bytes / 2) return BLOCZ_NEEDS_RAM;
        /* Volatile, so that no compiler turns the loop into a call of memset. */
        while (words) ((volatile uint16_t *)z->model)[--words] = 0;
        z->bits = UINT32_C(0x424C6F43);
        z->held = 32;
        z->wanted = 2;
    } else if (stage == BLOCZ_COUNT) {
        z->bits = z->code;
        z->entries = (uint16_t)((uint16_t)z->code << 8 | (uint16_t)z->code >> 8);
        z->held = 16;
        z->wanted = 4;
        return z->entries ? BLOCZ_VARIABLE : (int)BLOCZ_DAMAGED;
    } else if (stage == BLOCZ_FLUSH) {
        z->wanted = z->range >> 25 ? 1 : 2;
    } else {
        return z->crc ? BLOCZ_DAMAGED : BLOCZ_DONE;
    }
    return stage + 1;
}

static inline void blocz_init(blocz_decoder *z, uint16_t *model, size_t model_bytes) {
    size_t left = sizeof *z;
    while (left) ((volatile uint8_t *)z)[--left] = 0;
    z->model = model;
    z->model_bytes = model_bytes;
    z->range = z->crc = UINT32_MAX;
    z->stage = BLOCZ_MAGIC;
    z->wanted = 3;
}

static inline void blocz_feed(blocz_decoder *z, uint8_t byte) {
    uint32_t crc = z->crc ^ (uint32_t)byte << 24;
    unsigned left = 8;
    if (!z->wanted--) z->stage = BLOCZ_DAMAGED;
    z->code = z->code << 8 | byte;
    do crc = crc << 1 ^ (crc >> 31) * UINT32_C(0x04C11DB7);
    while (--left);
    z->crc = crc;
}

BLOCZ_APART int blocz_next(blocz_decoder *z) {
    while (z->stage >= 0) {
        if (z->held >= 8) return (uint8_t)(z->bits >> (z->held -= 8));
        if (z->wanted) return BLOCZ_NEEDS_INPUT;
        if (!(z->range >> 24)) {
            z->range <<= 8;
            z->wanted = 1;
        } else if (z->stage < BLOCZ_MAGIC) {
            z->stage = blocz_step(z, z->stage);
        } else {
            z->stage = blocz_frame(z, z->stage);
        }
    }
    return z->stage;
}

static inline int32_t blocz_decode(const uint8_t *image, size_t image_bytes, uint8_t *out,
                                   size_t out_bytes, uint16_t *model, size_t model_bytes) {
    blocz_decoder z;
    size_t size = 0;
    blocz_init(&z, model, model_bytes);
    for (;;) {
        const int next = blocz_next(&z);
        if (next >= 0) {
            if (size == out_bytes) return BLOCZ_NEEDS_ROOM;
            out[size++] = (uint8_t)next;
        } else if (next != BLOCZ_NEEDS_INPUT) {
            return next == BLOCZ_DONE ? (int32_t)size : next;
        } else if (image_bytes--) {
            blocz_feed(&z, (uint8_t)BLOCZ_READ(image));
            image++;
        } else {
            return BLOCZ_TRUNCATED;
        }
    }
}

#endif /* BLOCZ_H */
