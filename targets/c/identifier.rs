//! Names that C and C++ accept.

pub(super) use crate::format::c_name::checked;
use crate::format::c_name::is_listed;

/// What the common standard headers declare, less the families in [`LIBRARY_PREFIXES`].
const LIBRARY_NAMES: &str = "\
    abort abs access acos acosh alarm aligned_alloc alloca asctime asin asinh assert atan atan2 \
    atanh atexit atof atoi atol basename bcmp bcopy brk bsearch bzero calloc carg cbrt ceil chdir \
    cimag clearerr clock close complex conj copysign cos cosh cproj creal ctime dcgettext \
    dgettext difftime div drem dup erf erfc errno execl execle execlp execv execve execvp exit \
    exp exp10 exp2 expm1 fabs fclose fdim feof ferror fflush ffs fgetc fgetpos fgets fileno \
    finite floor fma fmax fmin fmod fopen fork fprintf fputc fputs fread free freopen frexp \
    fscanf fseek fsetpos ftell fwrite gamma getc getchar getenv getline gets gettext getw gmtime \
    hypot ilogb imaxabs index isalnum isalpha isascii isblank iscntrl isdigit isgraph isinf \
    islower isnan isprint ispunct isspace isupper isxdigit j0 j1 jn kill labs ldexp ldiv lgamma \
    link llabs llrint llround localtime log log10 log1p log2 logb longjmp loop lrint lround \
    malloc memchr memcmp memcpy memmove mempcpy memset mktime modf nan nearbyint nextafter \
    nexttoward nice open pause perror pipe pow pow10 printf putc putchar puts putw qsort raise \
    rand random read realloc remainder remove remquo rename rewind rindex rint round roundeven \
    scalb scalbln scalbn scanf select setbuf setjmp setup setvbuf signal signbit significand sin \
    sincos sinh sleep snprintf sprintf sqrt srand sscanf stderr stdin stdout stpcpy stpncpy \
    strcasecmp strcat strchr strcmp strcpy strcspn strdup strerror strfmon strftime strlen \
    strncasecmp strncat strncmp strncpy strndup strnlen strpbrk strrchr strspn strstr strtod \
    strtok strtol strtoul sync system tan tanh tgamma time tmpfile tmpnam toascii tolower toupper \
    trunc uint ulong ungetc unlink ushort vfprintf vfscanf vprintf vscanf vsnprintf vsprintf \
    vsscanf wait write y0 y1 yn";

/// Those of types, and of the other names in a header.
const TAKEN_ENDINGS: [&str; 5] = ["_t", "_len", "_decoded", "_model_bytes", "_blocade_version"];

const LIBRARY_PREFIXES: [&str; 6] = ["blocade_", "BLOCADE_", "blocz_", "BLOCZ_", "va_", "isw"];

/// `name` itself if the names of a compiled program can start with it, or else why not.
pub(in crate::targets) fn prefix(name: &str) -> Result<String, String> {
    match checked(name)? {
        name if name == "blocade" || name == "blocz" => {
            Err(format!("{name}_init belongs to blocade.h: choose another name"))
        }
        name => Ok(name),
    }
}

/// A legal name that resembles `stem` and is reserved by neither language nor library.
pub(in crate::targets) fn from_stem(stem: &str) -> String {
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
    } else if TAKEN_ENDINGS.iter().any(|end| name.ends_with(end)) {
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
