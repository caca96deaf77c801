//! Names that C and C++ accept.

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

/// What the common standard headers declare, less the families in [`LIBRARY_PREFIXES`].
const LIBRARY_NAMES: &str = "\
    abort abs access acos alarm alloca asctime asin assert atan atan2 atexit atof atoi atol \
    basename bcopy brk bsearch bzero calloc cbrt ceil chdir clearerr clock close complex cos cosh \
    ctime difftime div dup erf errno exit exp exp2 fabs fclose feof ferror fflush ffs fgetc fgetpos \
    fgets fileno floor fma fmax fmin fmod fopen fork fprintf fputc fputs fread free freopen frexp \
    fscanf fseek fsetpos ftell fwrite gamma getc getchar getenv getline gets getw gmtime hypot \
    index isalnum isalpha isdigit islower isprint isspace isupper j0 j1 jn kill labs ldexp ldiv link \
    localtime log log10 log2 longjmp malloc mktime modf nan nice open pause perror pipe pow printf \
    putc putchar puts putw qsort raise rand random read realloc remainder remove rename rewind \
    rindex rint round scanf select setbuf setjmp setvbuf signal sin sinh sleep snprintf sprintf \
    sqrt srand sscanf stderr stdin stdout sync system tan tanh time tmpfile tmpnam tolower toupper \
    trunc uint ulong ungetc unlink ushort vfprintf vprintf vsprintf wait write y0 y1 yn \
    memchr memcmp memcpy memmove memset strcat strchr strcmp strcpy strdup strerror strlen strncat \
    strncmp strncpy strrchr strstr strtod strtok strtol strtoul setup loop \
    acosh aligned_alloc asinh atanh bcmp carg cimag conj copysign cproj creal dcgettext dgettext \
    drem erfc execl execle execlp execv execve execvp exp10 expm1 fdim finite gettext ilogb imaxabs \
    isascii isblank iscntrl isgraph isinf isnan ispunct isxdigit lgamma llabs llrint llround log1p \
    logb lrint lround mempcpy nearbyint nextafter nexttoward pow10 remquo roundeven scalb scalbln \
    scalbn signbit significand sincos stpcpy stpncpy strcasecmp strcspn strfmon strftime \
    strncasecmp strndup strnlen strpbrk strspn tgamma toascii vfscanf vscanf vsnprintf vsscanf";

const LIBRARY_PREFIXES: [&str; 6] = ["blocade_", "BLOCADE_", "blocz_", "BLOCZ_", "va_", "isw"];

/// `name` itself if a declaration can use it, or else why not.
pub(super) fn checked(name: &str) -> Result<String, String> {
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

/// A legal name that resembles `stem` and is reserved by neither language nor library.
pub(super) fn from_stem(stem: &str) -> String {
    let mut words = Vec::new();
    // Other letters keep their number, so that stems which differ in them still differ.
    for word in stem.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()) {
        let spell = |c: char| if c.is_ascii() { c.into() } else { format!("u{:04x}", c as u32) };
        words.push(word.chars().map(spell).collect::<String>());
    }
    let name = words.join("_");
    let may_be_a_macro = name.len() > 1 && !name.contains(|c: char| c.is_ascii_lowercase());
    if name.is_empty() {
        "program".to_owned()
    } else if checked(&name).is_err()
        || may_be_a_macro
        || is_library_name(&name)
        || LIBRARY_PREFIXES.iter().any(|prefix| format!("{name}_").starts_with(prefix))
    {
        format!("program_{name}")
    } else if ["_t", "_len", "_decoded", "_model_bytes"].iter().any(|end| name.ends_with(end)) {
        format!("{name}_program")
    } else {
        name
    }
}

/// Mathematical functions come in families: `sin`, `sinf`, `sinl`, `csin` and so on.
fn is_library_name(name: &str) -> bool {
    let stems = [Some(name), name.strip_suffix(['f', 'l'])].into_iter().flatten();
    let mut roots = stems.flat_map(|stem| [Some(stem), stem.strip_prefix('c')]).flatten();
    roots.any(|root| is_listed(LIBRARY_NAMES, root))
}

fn is_listed(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stems_become_identifiers() {
        for (stem, expected) in [
            ("fac", "fac"),
            ("lambda-8cc", "lambda_8cc"),
            ("36", "program_36"),
            ("class", "program_class"),
            ("printf", "program_printf"),
            ("csqrtf", "program_csqrtf"),
            ("EOF", "program_EOF"),
            ("blocade", "program_blocade"),
            ("__a  b\n", "a_b"),
            ("café", "cafu00e9"),
            ("uint8_t", "uint8_t_program"),
            ("*/", "program"),
        ] {
            assert_eq!(from_stem(stem), expected);
        }
    }

    #[test]
    fn a_chosen_name_is_kept_or_refused() {
        assert_eq!(checked("FIRMWARE_2"), Ok("FIRMWARE_2".to_owned()));
        for name in ["", "2x", "a-b", "int", "x;y", "é"] {
            assert!(checked(name).is_err(), "{name}");
        }
    }
}
