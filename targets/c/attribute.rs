//! The user's own text in the array's declaration.

/// avr-gcc's largest object.
const MAX_AVR_ARRAY_BYTES: u128 = 32_767;

/// Text that stays within a declaration. It may be empty.
pub(super) struct Attribute(String);

impl Attribute {
    pub(super) fn new(text: &str) -> Result<Self, String> {
        let ends_declaration = text.contains(char::is_control)
            || [";", "\\", "//", "/*", "??"].iter().any(|part| text.contains(part))
            || text.trim_start().starts_with('#');
        let count = |sign: char| text.matches(sign).count();
        if ends_declaration || count('(') != count(')') || count('"') % 2 == 1 {
            return Err(format!(
                "the attribute {text:?} would break the declaration: keep it to one line, with \
                 paired brackets and quotes, and no `;`, `\\` or comment"
            ));
        }
        Ok(Self(text.trim().to_owned()))
    }

    /// Whether a plain pointer cannot read the array on an AVR or an ESP8266.
    pub(super) fn is_progmem(&self) -> bool {
        let text = self.0.to_lowercase();
        text.contains("progmem") || text.contains("__flash")
    }

    /// The attribute with a storage class, in the order that compilers want.
    pub(super) fn with_storage(&self, storage: &str) -> String {
        let text = self.0.as_str();
        let must_lead = text.starts_with("alignas") || text.starts_with("[[");
        let words = if must_lead { [text, storage] } else { [storage, text] };
        words.iter().filter(|word| !word.is_empty()).map(|word| format!("{word} ")).collect()
    }

    /// What the user should know about an array of this length.
    pub(super) fn warning(&self, length: u128) -> Option<String> {
        (self.is_progmem() && length > MAX_AVR_ARRAY_BYTES).then(|| {
            format!(
                "the array takes {length} bytes, but one in an AVR's PROGMEM holds at most 32,767"
            )
        })
    }
}
