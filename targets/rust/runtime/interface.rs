/// Why a run returned. The last three are final: each further call repeats them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The steps are used up.
    Working,
    /// The next byte of output.
    Output(u8),
    /// Nothing more happens until you supply [input](Machine::input).
    NeedsInput,
    /// The output has ended.
    Done,
    /// The arena is full.
    OutOfMemory,
    /// The output is no list of bits or bytes, or an operand is no word.
    BadProgram,
}

/// Why the call of an exported function has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// The steps are used up. [`Machine::resume`] goes on.
    Unfinished,
    /// The arena is full.
    OutOfMemory,
    /// The value or an operand is no word.
    BadProgram,
    /// There is no call to resume.
    NoCall,
}

impl core::fmt::Display for Error {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str(match self {
            Self::Unfinished => "the steps are used up",
            Self::OutOfMemory => "the arena is full",
            Self::BadProgram => "a value is no word",
            Self::NoCall => "there is no call to resume",
        })
    }
}

impl core::error::Error for Error {}

/// A run of the program, in an arena that it borrows.
pub struct Machine<'a> {
    state: State,
    /// The half of the arena that is in use.
    heap: &'a mut [Word],
    /// The half that is not, or that a collection is emptying.
    other: &'a mut [Word],
}

impl core::fmt::Debug for Machine<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str("Machine { .. }")
    }
}

impl<'a> Machine<'a> {
    /// The length of an arena that takes at most this many bytes.
    pub const fn words(bytes: usize) -> usize {
        bytes >> size_of::<Word>().trailing_zeros()
    }

    /// Starts a run. The arena need not be cleared.
    pub fn new(arena: &'a mut [Word]) -> Self {
        Self::start(arena, None)
    }

    /// The same, but it collects often, so that [`Machine::peak`] can say how small the arena may be.
    pub fn measuring(arena: &'a mut [Word]) -> Self {
        Self::start(arena, Some(0))
    }

    /// The length of an arena in which the run would get as far on any processor, if it measures.
    pub fn peak(&self) -> Option<usize> {
        self.state.peak.map(|half| half.wrapping_mul(2))
    }

    /// Starts the run again.
    pub fn restart(&mut self) {
        self.state = State::new(self.state.peak.and(Some(0)));
        self.prepare();
    }

    /// Answers [`Status::NeedsInput`] with a byte, or with `None` if there are no more. Returns
    /// false, and does nothing, if the program is not waiting for one.
    pub fn input(&mut self, byte: Option<u8>) -> bool {
        self.state.phase == Phase::NeedsInput && self.state.take(slots(self.heap), byte).is_some()
    }

    /// Goes on with the call of an exported function, for at most this many steps.
    pub fn resume(&mut self, steps: usize) -> Result<u32, Error> {
        let Some(_) = self.state.result else { return Err(Error::NoCall) };
        match (self.advance(steps, |_, _| 0), self.state.result) {
            (Status::Working, _) => Err(Error::Unfinished),
            (Status::OutOfMemory, _) => Err(Error::OutOfMemory),
            (Status::Done, Some(value)) => Ok(value),
            _ => Err(Error::BadProgram),
        }
    }
}
