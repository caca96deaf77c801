//! The identifiers that C and C++ accept.

/// The keywords of both languages, and the names that a compiler itself defines.
const KEYWORDS: &str = "\
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char class co_await \
    co_return co_yield compl concept const const_cast consteval constexpr constinit continue \
    decltype default delete do double dynamic_cast else enum explicit export extern false float \
    for friend goto if inline int long mutable namespace new noexcept not not_eq nullptr operator \
    or or_eq private protected public register reinterpret_cast requires restrict return short \
    signed sizeof static static_assert static_cast struct switch template this thread_local throw \
    true try typedef typeid typename typeof typeof_unqual union unsigned using virtual void \
    volatile while xor xor_eq char8_t char16_t char32_t wchar_t size_t ptrdiff_t max_align_t \
    nullptr_t NULL offsetof main std defined linux unix i386";

/// `name` itself if a declaration can use it, or else why not.
pub(crate) fn checked(name: &str) -> Result<String, String> {
    let is_word = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if !is_word || !name.starts_with(|first: char| !first.is_ascii_digit()) {
        return Err(format!(
            "{name:?} is not a C identifier: use letters, digits and `_`, with no digit first"
        ));
    }
    if is_listed(KEYWORDS, name) {
        return Err(format!("{name:?} is reserved in C or C++: choose another name"));
    }
    Ok(name.to_owned())
}

/// Whether `name` is one of the words of `list`.
pub(crate) fn is_listed(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}
