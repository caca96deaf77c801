/* Uses one form of the decoder, or none, so that the object's size is that form's cost. */
#include "blocz.h"

#ifdef STREAMING
void init(blocz_decoder *z, uint16_t *model, size_t bytes) { blocz_init(z, model, bytes); }
void feed(blocz_decoder *z, uint8_t byte) { blocz_feed(z, byte); }
int next(blocz_decoder *z) { return blocz_next(z); }
#endif

#ifdef WHOLE
int32_t decode(const uint8_t *image, size_t image_bytes, uint8_t *out, size_t out_bytes,
               uint16_t *model, size_t model_bytes) {
    return blocz_decode(image, image_bytes, out, out_bytes, model, model_bytes);
}
#endif
