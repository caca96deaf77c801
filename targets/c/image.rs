//! What C code must know about a blocz payload in order to decode it.

use crate::blocz::{ModelSize, decoded_size};
use crate::targets::Output;
use crate::{CompileError, Options};

pub(super) struct BloczSizes {
    decoded_bytes: u64,
    model_bytes: u64,
}

impl BloczSizes {
    pub(super) fn of(payload: &Output, options: &Options) -> Result<Self, CompileError> {
        let decoded_bytes = payload.to_vec().ok().and_then(|image| decoded_size(&image));
        let model = ModelSize::within(options.blocz.decoder_ram);
        let (decoded_bytes, model) = decoded_bytes.zip(model).ok_or_else(|| {
            CompileError::Unsupported("the blocz image does not decode".to_owned())
        })?;
        Ok(Self { decoded_bytes, model_bytes: model.bytes() })
    }

    /// Macros, because only those can size an array in C.
    pub(super) fn constants(&self, name: &str) -> String {
        let Self { decoded_bytes, model_bytes } = self;
        format!(
            "
/* The size of the BLoC that it decodes to, and the RAM that the decoder's model takes. */
#define {name}_decoded_len {decoded_bytes}u
#define {name}_model_bytes {model_bytes}u
"
        )
    }

    /// The body of a `main` that decodes the array and runs the result.
    pub(super) fn main_body(name: &str, io: &str) -> String {
        format!(
            "    static uint16_t blocade_model[BLOCZ_MODEL_WORDS({name}_model_bytes)];
    static uint8_t blocade_bloc[{name}_decoded_len];
    if (blocz_decode({name}, sizeof {name}, blocade_bloc, sizeof blocade_bloc, blocade_model,
                     sizeof blocade_model) < 0) {{
        return blocade_fail(\"the image is damaged\");
    }}
    return blocade_main(blocade_bloc, sizeof blocade_bloc, {io});
"
        )
    }
}
