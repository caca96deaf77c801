//! Encodes the few x86-64 instructions that blocks need.

/// The general registers, in the order of their encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(test, derive(strum::VariantArray))]
#[rustfmt::skip]
pub(super) enum Register {
    Rax, Rcx, Rdx, Rbx, Rsp, Rbp, Rsi, Rdi, R8, R9, R10, R11, R12, R13, R14, R15,
}

/// A register, or the memory at `base + index * 2^scale + offset`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Location {
    Register(Register),
    Memory { base: Register, index: Option<(Register, u8)>, offset: i32 },
}

impl From<Register> for Location {
    fn from(register: Register) -> Self {
        Location::Register(register)
    }
}

/// An instruction with a register and a location. Those that end in 64 work on whole registers, and
/// the others on the lower halves.
#[derive(Clone, Copy)]
pub(super) enum Opcode {
    Load,
    Load64,
    Store,
    Store64,
    Address,
    Subtract,
    Compare,
    Compare64,
    Plus,
    SubtractWithBorrow,
    Multiply,
    And,
    Or,
    Xor,
    LoadIfEqual,
}

/// An instruction with one operand. A shift is by cl, and a division is of edx and eax.
#[derive(Clone, Copy)]
pub(super) enum Unary {
    ShiftLeft,
    ShiftRight,
    Divide,
}

/// An instruction with a location and a constant.
#[derive(Clone, Copy)]
pub(super) enum ImmediateOpcode {
    Set,
    Add,
    Add64,
    Subtract64,
    Compare,
}

/// When to jump, after a comparison or a subtraction.
#[derive(Clone, Copy)]
pub(super) enum Condition {
    Below = 0x2,
    NotBelow = 0x3,
    Equal = 0x4,
    Above = 0x7,
    Negative = 0x8,
}

/// A jump whose target is still to come.
#[must_use]
pub(super) struct ForwardJump(usize);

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

    pub(super) fn op(&mut self, op: Opcode, register: Register, location: impl Into<Location>) {
        let is_wide = matches!(op, Opcode::Load64 | Opcode::Store64 | Opcode::Compare64);
        let opcode: &[u8] = match op {
            Opcode::Load | Opcode::Load64 => &[0x8b],
            Opcode::Store | Opcode::Store64 => &[0x89],
            Opcode::Address => &[0x8d],
            Opcode::Subtract => &[0x2b],
            Opcode::Compare | Opcode::Compare64 => &[0x3b],
            Opcode::Plus => &[0x03],
            Opcode::SubtractWithBorrow => &[0x1b],
            Opcode::Multiply => &[0x0f, 0xaf],
            Opcode::And => &[0x23],
            Opcode::Or => &[0x0b],
            Opcode::Xor => &[0x33],
            Opcode::LoadIfEqual => &[0x0f, 0x44],
        };
        self.encode(is_wide, opcode, register as u8, location.into());
    }

    pub(super) fn unary(&mut self, op: Unary, register: Register) {
        let (opcode, extension) = match op {
            Unary::ShiftLeft => (0xd3, 4),
            Unary::ShiftRight => (0xd3, 5),
            Unary::Divide => (0xf7, 6),
        };
        self.encode(false, &[opcode], extension, register.into());
    }

    /// `movd xmm, location`
    pub(super) fn load_xmm(&mut self, xmm: u8, location: Location) {
        self.bytes.push(0x66);
        self.encode(false, &[0x0f, 0x6e], xmm, location);
    }

    /// `movd register, xmm`
    pub(super) fn store_xmm(&mut self, xmm: u8, register: Register) {
        self.bytes.push(0x66);
        self.encode(false, &[0x0f, 0x7e], xmm, register.into());
    }

    pub(super) fn constant(
        &mut self,
        op: ImmediateOpcode,
        location: impl Into<Location>,
        value: i32,
    ) {
        let (is_wide, extension) = match op {
            ImmediateOpcode::Set | ImmediateOpcode::Add => (false, 0),
            ImmediateOpcode::Compare => (false, 7),
            ImmediateOpcode::Add64 => (true, 0),
            ImmediateOpcode::Subtract64 => (true, 5),
        };
        let (opcode, length) = match op {
            ImmediateOpcode::Set => (0xc7, 4),
            _ if i8::try_from(value).is_ok() => (0x83, 1),
            _ => (0x81, 4),
        };
        self.encode(is_wide, &[opcode], extension, location.into());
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

    pub(super) fn jump_through(&mut self, location: Location) {
        self.encode(false, &[0xff], 4, location);
    }

    pub(super) fn jump(&mut self, target: usize) {
        self.bytes.extend([0xe9, 0, 0, 0, 0]);
        self.patch(ForwardJump(self.bytes.len()), target);
    }

    pub(super) fn jump_if(&mut self, condition: Condition) -> ForwardJump {
        self.bytes.extend([0x0f, 0x80 + condition as u8, 0, 0, 0, 0]);
        ForwardJump(self.bytes.len())
    }

    pub(super) fn jump_to_if(&mut self, condition: Condition, target: usize) {
        let jump = self.jump_if(condition);
        self.patch(jump, target);
    }

    pub(super) fn patch(&mut self, ForwardJump(end): ForwardJump, target: usize) {
        let distance = target.wrapping_sub(self.origin + end) as i32;
        self.bytes[end - 4..end].copy_from_slice(&distance.to_le_bytes());
    }

    /// Makes the jump come here.
    pub(super) fn bind(&mut self, jump: ForwardJump) {
        self.patch(jump, self.here());
    }

    /// Writes the REX prefix, the opcode, ModRM, SIB and the displacement.
    fn encode(&mut self, is_wide: bool, opcode: &[u8], register: u8, location: Location) {
        /// In ModRM this says that SIB follows, and in SIB that there is no index.
        const ESCAPE: u8 = Register::Rsp as u8;
        let (base, index, offset) = match location {
            Location::Register(base) => (base as u8, None, None),
            Location::Memory { base, index, offset } => (base as u8, index, Some(offset)),
        };
        let (scaled, scale) = index.map_or((ESCAPE, 0), |(index, scale)| (index as u8, scale));
        let rex = u8::from(is_wide) << 3 | register >> 3 << 2 | scaled >> 3 << 1 | base >> 3;
        self.bytes.extend((rex != 0).then_some(0x40 | rex));
        self.bytes.extend(opcode);
        let (mode, length) = match offset {
            None => (3, 0),
            // With no displacement, rbp and r13 would mean an address relative to the instruction.
            Some(0) if base & 7 != Register::Rbp as u8 => (0, 0),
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

#[cfg(test)]
mod tests {
    use iced_x86::{Decoder, Formatter, IntelFormatter, MemorySizeOptions, NumberBase};
    use strum::VariantArray;

    use super::*;

    const ORIGIN: usize = 4096;

    /// What a disassembler reads in the bytes that `write` makes.
    fn read_back(write: impl FnOnce(&mut Assembler)) -> String {
        let mut out = Assembler::new(ORIGIN);
        write(&mut out);
        let mut formatter = IntelFormatter::new();
        let options = formatter.options_mut();
        options.set_number_base(NumberBase::Decimal);
        options.set_memory_size_options(MemorySizeOptions::Always);
        options.set_signed_immediate_operands(true);
        options.set_always_show_scale(true);
        let lines = Decoder::with_ip(64, &out.bytes, ORIGIN as u64, 0).into_iter().map(|decoded| {
            let mut line = String::new();
            formatter.format(&decoded, &mut line);
            line
        });
        lines.collect::<Vec<_>>().join("; ")
    }

    fn name(register: Register, is_wide: bool) -> String {
        let name = format!("{register:?}").to_lowercase();
        match is_wide {
            true => name,
            false if register as u8 >= 8 => format!("{name}d"),
            false => name.replacen('r', "e", 1),
        }
    }

    fn text(location: Location, is_wide: bool) -> String {
        let (base, index, offset) = match location {
            Location::Register(register) => return name(register, is_wide),
            Location::Memory { base, index, offset } => (name(base, true), index, offset),
        };
        let index = index.map(|(index, scale)| format!("+{}*{}", name(index, true), 1 << scale));
        let offset = if offset == 0 { String::new() } else { format!("{offset:+}") };
        let size = if is_wide { "qword" } else { "dword" };
        format!("{size} ptr [{base}{}{offset}]", index.unwrap_or_default())
    }

    /// Every register, and every base with every index at each length of displacement.
    fn locations() -> Vec<Location> {
        let mut locations: Vec<_> = Register::VARIANTS.iter().map(|&r| r.into()).collect();
        for &base in Register::VARIANTS {
            // The number of rsp stands for no index.
            for &index in Register::VARIANTS {
                let index = (index != Register::Rsp).then_some((index, (base as u8) % 4));
                let offsets = [0, -128, 127, 128, -129, 1 << 20];
                locations.extend(offsets.map(|offset| Location::Memory { base, index, offset }));
            }
        }
        locations
    }

    #[test]
    fn a_disassembler_reads_each_operand_form() {
        use Opcode::*;
        for (location, &register) in
            locations().into_iter().zip(Register::VARIANTS[1..].iter().cycle())
        {
            let loads = [
                (Load, "mov"),
                (Load64, "mov"),
                (Subtract, "sub"),
                (Compare, "cmp"),
                (Compare64, "cmp"),
                (Plus, "add"),
                (SubtractWithBorrow, "sbb"),
                (Multiply, "imul"),
                (And, "and"),
                (Or, "or"),
                (Xor, "xor"),
                (LoadIfEqual, "cmove"),
            ];
            for (op, mnemonic) in loads {
                let is_wide = matches!(op, Load64 | Compare64);
                let expected =
                    format!("{mnemonic} {},{}", name(register, is_wide), text(location, is_wide));
                assert_eq!(read_back(|out| out.op(op, register, location)), expected);
            }
            for (op, is_wide) in [(Store, false), (Store64, true)] {
                let expected =
                    format!("mov {},{}", text(location, is_wide), name(register, is_wide));
                assert_eq!(read_back(|out| out.op(op, register, location)), expected);
            }
            if let Some(address) = text(location, false).strip_prefix("dword ptr ") {
                let expected = format!("lea {},{address}", name(register, false));
                assert_eq!(read_back(|out| out.op(Address, register, location)), expected);
            }
            let expected = format!("movd xmm{},{}", register as u8, text(location, false));
            assert_eq!(read_back(|out| out.load_xmm(register as u8, location)), expected);
            assert_eq!(
                read_back(|out| out.jump_through(location)),
                format!("jmp {}", text(location, true))
            );
        }
    }

    #[test]
    fn a_disassembler_reads_each_immediate() {
        use ImmediateOpcode::*;
        let values = [0, 127, 128, -128, -129, i32::MAX, i32::MIN];
        for (location, value) in locations().into_iter().zip(values.into_iter().cycle()) {
            for (op, mnemonic) in
                [(Set, "mov"), (Add, "add"), (Add64, "add"), (Subtract64, "sub"), (Compare, "cmp")]
            {
                let expected = format!(
                    "{mnemonic} {},{value}",
                    text(location, matches!(op, Add64 | Subtract64))
                );
                assert_eq!(read_back(|out| out.constant(op, location, value)), expected);
            }
        }
    }

    #[test]
    fn a_disassembler_reads_the_jumps_and_the_rest() {
        let listing = read_back(|out| {
            use Condition::*;
            let jumps = [Below, NotBelow, Equal, Above, Negative].map(|when| out.jump_if(when));
            out.push(Register::R12);
            jumps.into_iter().for_each(|jump| out.bind(jump));
            out.pop(Register::Rbx);
            out.store_xmm(11, Register::R9);
            out.jump(ORIGIN);
            for op in [Unary::ShiftLeft, Unary::ShiftRight, Unary::Divide] {
                out.unary(op, Register::Rax);
            }
            out.ret();
            out.align(16);
        });
        let unary = "shl eax,cl; shr eax,cl; div eax";
        let jumps = "jb 4129; jae 4129; je 4129; ja 4129; js 4129";
        assert_eq!(
            listing,
            format!(
                "{jumps}; push r12; pop rbx; movd r9d,xmm11; jmp 4096; {unary}; ret{}",
                "; int3".repeat(12)
            )
        );
    }
}
