//! Encodes the few x86-64 instructions that blocks need.

/// A general register, by its number in the encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Register(pub u8);

/// A register, or the memory at `base + index * 2^scale + offset`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    Register(Register),
    Memory { base: Register, index: Option<(Register, u8)>, offset: i32 },
}

impl From<Register> for Place {
    fn from(register: Register) -> Self {
        Place::Register(register)
    }
}

/// An instruction with a register and a place. Those that end in 64 work on whole registers, and
/// the others on the lower halves.
#[derive(Clone, Copy)]
pub(super) enum Op {
    Load,
    Load64,
    Store,
    Store64,
    Address,
    Subtract,
    Compare,
    Compare64,
    /// The register is the SSE register of that number.
    LoadVector,
    StoreVector,
}

/// An instruction with a place and a constant.
#[derive(Clone, Copy)]
pub(super) enum ConstantOp {
    Set,
    Add,
    Add64,
    Subtract64,
    Compare,
}

/// When to jump, after a comparison or a subtraction.
#[derive(Clone, Copy)]
pub(super) enum When {
    Below = 0x2,
    NotBelow = 0x3,
    Equal = 0x4,
    Above = 0x7,
    Negative = 0x8,
}

/// A jump whose target is still to come.
#[must_use]
pub(super) struct Forward(usize);

pub(super) struct Assembler {
    origin: usize,
    pub bytes: Vec<u8>,
}

impl Assembler {
    /// For code that will be placed at this address.
    pub(super) fn new(origin: usize) -> Self {
        Self { origin, bytes: Vec::new() }
    }

    pub(super) fn here(&self) -> usize {
        self.origin + self.bytes.len()
    }

    /// Pads with traps.
    pub(super) fn align(&mut self, bytes: usize) {
        self.bytes.resize(self.here().next_multiple_of(bytes) - self.origin, 0xcc);
    }

    pub(super) fn op(&mut self, op: Op, register: Register, place: impl Into<Place>) {
        let (is_wide, opcode): (bool, &[u8]) = match op {
            Op::Load => (false, &[0x8b]),
            Op::Load64 => (true, &[0x8b]),
            Op::Store => (false, &[0x89]),
            Op::Store64 => (true, &[0x89]),
            Op::Address => (false, &[0x8d]),
            Op::Subtract => (false, &[0x2b]),
            Op::Compare => (false, &[0x3b]),
            Op::Compare64 => (true, &[0x3b]),
            Op::LoadVector => (false, &[0x0f, 0x6e]),
            Op::StoreVector => (false, &[0x0f, 0x7e]),
        };
        if matches!(op, Op::LoadVector | Op::StoreVector) {
            self.bytes.push(0x66);
        }
        self.encode(is_wide, opcode, register.0, place.into());
    }

    pub(super) fn constant(&mut self, op: ConstantOp, place: impl Into<Place>, value: i32) {
        let (is_wide, extension) = match op {
            ConstantOp::Set | ConstantOp::Add => (false, 0),
            ConstantOp::Compare => (false, 7),
            ConstantOp::Add64 => (true, 0),
            ConstantOp::Subtract64 => (true, 5),
        };
        let (opcode, length) = match op {
            ConstantOp::Set => (0xc7, 4),
            _ if i8::try_from(value).is_ok() => (0x83, 1),
            _ => (0x81, 4),
        };
        self.encode(is_wide, &[opcode], extension, place.into());
        self.bytes.extend(&value.to_le_bytes()[..length]);
    }

    pub(super) fn push(&mut self, register: Register) {
        self.encode(false, &[0xff], 6, register.into());
    }

    pub(super) fn pop(&mut self, register: Register) {
        self.encode(false, &[0x8f], 0, register.into());
    }

    pub(super) fn ret(&mut self) {
        self.bytes.push(0xc3);
    }

    pub(super) fn jump_through(&mut self, place: Place) {
        self.encode(false, &[0xff], 4, place);
    }

    pub(super) fn jump(&mut self, target: usize) {
        self.bytes.extend([0xe9, 0, 0, 0, 0]);
        self.aim(Forward(self.bytes.len()), target);
    }

    pub(super) fn jump_if(&mut self, when: When) -> Forward {
        self.bytes.extend([0x0f, 0x80 + when as u8, 0, 0, 0, 0]);
        Forward(self.bytes.len())
    }

    pub(super) fn aim(&mut self, Forward(end): Forward, target: usize) {
        let distance = target.wrapping_sub(self.origin + end) as i32;
        self.bytes[end - 4..end].copy_from_slice(&distance.to_le_bytes());
    }

    /// Makes the jump come here.
    pub(super) fn land(&mut self, jump: Forward) {
        self.aim(jump, self.here());
    }

    /// Writes the REX prefix, the opcode, ModRM, SIB and the displacement.
    fn encode(&mut self, is_wide: bool, opcode: &[u8], register: u8, place: Place) {
        /// In ModRM this says that SIB follows, and in SIB that there is no index.
        const ESCAPE: u8 = 4;
        let (Register(base), index, offset) = match place {
            Place::Register(base) => (base, None, None),
            Place::Memory { base, index, offset } => (base, index, Some(offset)),
        };
        let (Register(scaled), scale) = index.unwrap_or((Register(ESCAPE), 0));
        let rex = u8::from(is_wide) << 3 | register >> 3 << 2 | scaled >> 3 << 1 | base >> 3;
        self.bytes.extend((rex != 0).then_some(0x40 | rex));
        self.bytes.extend(opcode);
        let (mode, length) = match offset {
            None => (3, 0),
            // With no displacement, base 5 would mean something else.
            Some(0) if base & 7 != 5 => (0, 0),
            Some(-128..128) => (1, 1),
            Some(_) => (2, 4),
        };
        let fields = |high: u8, middle: u8, low: u8| high << 6 | (middle & 7) << 3 | low & 7;
        if offset.is_some() && (index.is_some() || base & 7 == ESCAPE) {
            self.bytes.extend([fields(mode, register, ESCAPE), fields(scale, scaled, base)]);
        } else {
            self.bytes.push(fields(mode, register, base));
        }
        self.bytes.extend(&offset.unwrap_or(0).to_le_bytes()[..length]);
    }
}
