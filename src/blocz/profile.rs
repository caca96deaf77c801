//! The sizes of model, and the contexts that go with them.

/// The RAM of a decoder's model: a power of two from 1 KiB to 32 MiB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ModelSize(u8);

impl ModelSize {
    pub(crate) const LEAST_BYTES: u64 = 1024;

    /// The largest model that fits in `bytes`, if one does.
    pub(crate) fn within(bytes: u64) -> Option<Self> {
        Some(Self((bytes / Self::LEAST_BYTES).checked_ilog2()?.min(15) as u8))
    }

    /// The size that the low four bits of `byte` name.
    pub(super) fn from_code(byte: u8) -> Self {
        Self(byte & 15)
    }

    pub(super) fn code(self) -> u8 {
        self.0
    }

    pub(crate) fn bytes(self) -> u64 {
        Self::LEAST_BYTES << self.0
    }

    /// Whether there is room for the [`WIDE`] profile.
    pub(super) fn is_wide(self) -> bool {
        self.bytes() >= 64 << 10
    }
}

/// What one context of the model sees: its trail, a rolling hash of recent tokens, and a part of
/// the [situation](super::cursor::TreeCursor::situation).
#[derive(Clone, Copy)]
pub(super) struct ContextSpec {
    /// The least rank of a token that enters the trail. Ranks rise from applications over
    /// abstractions and variables to references, and 5 admits no token.
    pub(super) rank: u32,
    /// How far each such token shifts the trail, so that 32 / `shift` tokens count.
    pub(super) shift: u32,
    /// The bits of the situation that count.
    pub(super) mask: u32,
}

const fn context(rank: u32, shift: u32, mask: u32) -> ContextSpec {
    ContextSpec { rank, shift, mask }
}

pub(super) struct Profile<const N: usize> {
    /// How many weights each context has. A power of two.
    pub(super) rows: usize,
    pub(super) contexts: [ContextSpec; N],
}

/// Few and short contexts, because a small table soon forgets long ones.
pub(super) const NARROW: Profile<8> = Profile {
    rows: 16,
    contexts: [
        context(0, 32, 0x0000_3C03),
        context(3, 32, 0xFE00_0C00),
        context(5, 32, 0x0000_003F),
        context(5, 32, 0x0000_03FF),
        context(5, 32, 0x0000_0C00),
        context(5, 32, 0x0000_3C0F),
        context(5, 32, 0x0003_FCFF),
        context(5, 32, 0xFE00_0003),
    ],
};

pub(super) const WIDE: Profile<16> = Profile {
    rows: 512,
    contexts: [
        context(0, 32, 0xFE00_0C03),
        context(0, 11, 0x01FC_0003),
        context(0, 11, 0xFE00_000F),
        context(0, 6, 0xFE00_3C03),
        context(0, 4, 0xFE00_0003),
        context(0, 2, 0x0003_FC00),
        context(0, 1, 0xFE00_0000),
        context(2, 2, 0x0000_3C3F),
        context(2, 1, 0xFE00_0C03),
        context(3, 32, 0xFE00_00FF),
        context(3, 16, 0xFE00_3C0F),
        context(4, 32, 0xFE00_03FF),
        context(4, 11, 0xFE00_3C3F),
        context(5, 32, 0x0000_3C0F),
        context(5, 32, 0x0000_CFFF),
        context(5, 32, 0xFE00_03FF),
    ],
};
