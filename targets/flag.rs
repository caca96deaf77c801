//! A target's command-line flags, as plain data.

use super::{CompileError, Options, Target, with_payloads};

/// Records a flag's value in the options, or says what was expected. A switch gets `""`.
type Setter = fn(&mut Options, &str) -> Result<(), String>;

/// A flag that a target [declares](Target::flags). Help, completions and the manual list it.
///
/// Several targets may declare one name, each with its own help, rules and effect, if they are all
/// switches, all name a payload, or all take other values. The names of the commands' own flags,
/// such as `output`, are taken.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Flag {
    /// The long name, without dashes.
    pub name: &'static str,
    /// What follows it.
    pub value: FlagValue,
    /// One line of help.
    pub help: &'static str,
    /// Whether every occurrence counts, and not only the last.
    pub is_repeatable: bool,
    /// A flag without which this one is refused.
    pub required: Option<&'static str>,
    /// A flag with which this one is refused.
    pub excluded: Option<&'static str>,
    set: Setter,
}

/// What follows a [`Flag`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlagValue {
    /// Nothing: the flag is a switch.
    None,
    /// Any text, which help calls by this name.
    Text(&'static str),
    /// One of these words.
    OneOf(&'static [&'static str]),
    /// The name of the target's [payload](Target::payload).
    Payload,
}

impl Flag {
    /// The flag `--name`. `set` records its value in the options, or says what it expected. A
    /// switch has the value `""`.
    pub const fn new(
        name: &'static str,
        value: FlagValue,
        help: &'static str,
        set: Setter,
    ) -> Self {
        Self { name, value, help, is_repeatable: false, required: None, excluded: None, set }
    }

    /// Makes `set` run for every occurrence, in order.
    #[must_use]
    pub const fn repeatable(self) -> Self {
        Self { is_repeatable: true, ..self }
    }

    /// Refuses the flag without the one named.
    #[must_use]
    pub const fn requires(self, other: &'static str) -> Self {
        Self { required: Some(other), ..self }
    }

    /// Refuses the flag together with the one named.
    #[must_use]
    pub const fn conflicts_with(self, other: &'static str) -> Self {
        Self { excluded: Some(other), ..self }
    }

    fn apply(&self, given: &[(&str, &str)], options: &mut Options) -> Result<(), String> {
        let name = self.name;
        let values: Vec<_> = given.iter().filter(|it| it.0 == name).map(|it| it.1).collect();
        let Some(last) = values.len().checked_sub(1) else { return Ok(()) };
        let is_given = |other: &&str| given.iter().any(|it| it.0 == *other);
        if let Some(other) = self.required.filter(|other| !is_given(other)) {
            return Err(format!("--{name} needs --{other}"));
        }
        if let Some(other) = self.excluded.filter(is_given) {
            return Err(format!("--{name} cannot be used with --{other}"));
        }
        for value in &values[if self.is_repeatable { 0 } else { last }..] {
            match self.value {
                FlagValue::OneOf(words) if !words.contains(value) => {
                    Err(format!("expected one of {}", words.join(", ")))
                }
                _ => (self.set)(options, value),
            }
            .map_err(|cause| format!("invalid value {value:?} for --{name}: {cause}"))?;
        }
        Ok(())
    }
}

impl Options {
    /// Applies flags, given as names and values, to `target` and then to its payload, each in the
    /// order of its [declaration](Target::flags). A flag that neither declares is an error.
    ///
    /// ```
    /// let mut options = blocade::Options::default();
    /// let registry = options.registry.clone();
    /// let c = registry.get("c").unwrap();
    /// options.set_flags(c, &[("decoder-ram", "64K"), ("payload", "blocz")])?;
    /// assert_eq!(options.blocz.decoder_ram, 65_536);
    /// # Ok::<(), blocade::CompileError>(())
    /// ```
    pub fn set_flags(
        &mut self,
        target: &dyn Target,
        given: &[(&str, &str)],
    ) -> Result<(), CompileError> {
        let mut unclaimed: Vec<_> = given.iter().map(|&(name, _)| name).collect();
        // A target's flags may choose its payload, so that is looked up only after them.
        for depth in 0.. {
            let flags = with_payloads(target, self).nth(depth).map(Target::flags);
            let Some(flags) = flags else { break };
            for flag in flags {
                flag.apply(given, self).map_err(CompileError::InvalidOption)?;
                unclaimed.retain(|&name| name != flag.name);
            }
        }
        match unclaimed.first() {
            Some(name) => Err(CompileError::InvalidOption(self.misplaced(name, target))),
            None => Ok(()),
        }
    }

    /// Says which calls take the flag `name`, which `target` does not.
    fn misplaced(&self, name: &str, target: &dyn Target) -> String {
        let (mut calls, mut contrast) = (Vec::new(), format!(", not -t {}", target.name()));
        for (owner, _) in self.registry.flags().filter(|(_, flag)| flag.name == name) {
            calls.push(format!("-t {}", owner.name()));
            for (outer, flag) in self.registry.flags() {
                if flag.value == FlagValue::Payload && owner.can_be_payload(self) {
                    calls.push(format!("-t {} --{} {}", outer.name(), flag.name, owner.name()));
                    contrast.clear();
                }
            }
        }
        match &calls[..] {
            [] => format!("no target has the flag --{name}"),
            [only] => format!("--{name} is for {only}{contrast}"),
            [first @ .., last] => {
                format!("--{name} is for {} and {last}{contrast}", first.join(", "))
            }
        }
    }
}

/// `size = digits [K | M | G | T] [B | iB]`, in bytes. The units are powers of 1024.
pub(crate) fn parse_size(text: &str) -> Result<u64, String> {
    let (digits, unit) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let shift = match unit.trim_start().to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let bytes =
        digits.parse::<u64>().ok().zip(shift).and_then(|(n, shift)| n.checked_mul(1 << shift));
    bytes.ok_or_else(|| "expected a number of bytes, such as 4096, 64K or 2G".to_owned())
}
