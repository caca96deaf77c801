//! The blocks of the [middle end](crate::ir), laid out for this machine's heap when first entered.

use super::heap::{self, Header, Heap, ObjectLayout, Ref};
use super::scope;
use super::thread::Thread;
use crate::graph::TermId;
use crate::ir::{self, Block, BlockId, ClosureKind, Fetch, MAX_ARITY, Operand, Shape, Versions};
use crate::word::Width;

/// Room for the constants of the machine itself.
const RESERVED_STATIC_WORDS: usize = 2048;

/// The code of one machine.
pub(super) struct Code {
    pub versions: Versions,
    /// By header. `None` until it is needed.
    pub instructions: Vec<Option<Box<Instruction>>>,
    /// By header.
    pub layouts: Vec<ObjectLayout>,
    /// The objects that never move, as they are at first.
    pub statics: Vec<u32>,
    /// The thunks among them.
    pub global_thunks: Vec<Ref>,
    /// By block, the address of its constant, once it has one.
    constants: Vec<Option<Ref>>,
}

/// A block, with the words that it writes.
pub(super) struct Instruction {
    pub block: Block,
    /// The address of each new closure within `image`.
    pub offsets: Vec<u32>,
    /// The words of the new closures.
    pub image: Vec<Word>,
    pub pushes: Vec<Word>,
    pub head: Word,
    /// Where the head is before the block runs, unless it is new or its block is known.
    pub tested: Option<Path>,
    /// For each fetch of a field, the closure.
    pub owners: Vec<Word>,
    /// The most heap that one run takes.
    pub words: usize,
    /// What one run counts as. A huge block counts as several steps, so that steps bound time.
    pub steps: i64,
    /// How often the interpreter has entered it.
    pub entries: u32,
    /// Samples of the block of its head.
    pub callees_seen: Vec<Option<BlockId>>,
}

/// The way to an operand: from an argument or from the entered closure, through these fields.
pub(super) struct Path {
    pub argument: Option<u32>,
    pub fields: Vec<u32>,
}

impl Path {
    fn to(block: &Block, mut operand: Operand) -> Option<Self> {
        let mut fields = Vec::new();
        while let Some((closure, field)) = block.as_field(operand) {
            fields.insert(0, field);
            operand = closure;
        }
        match operand {
            Operand::Itself => Some(Self { argument: None, fields }),
            Operand::Parameter(number) => Some(Self { argument: Some(number), fields }),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn follow(&self, heap: &Heap, thread: &Thread) -> Ref {
        let argument = |number| thread.stack[thread.stack.len() - 1 - number as usize];
        let start = self.argument.map_or(thread.node, argument);
        self.fields.iter().fold(start, |closure, &field| heap.field(closure, field))
    }
}

/// A register plus a constant: one form for every operand, which is read without a branch.
#[derive(Clone, Copy, Default)]
pub(super) struct Word {
    register: u32,
    offset: u32,
}

/// The interpreter's registers. Register 0 holds zero, and the fetches follow the captures.
pub(super) mod register {
    pub(in crate::machine) const IMAGE: usize = 1;
    pub(in crate::machine) const ITSELF: usize = 2;
    pub(in crate::machine) const PARAMETERS: usize = 3;
    pub(in crate::machine) const CAPTURES: usize = PARAMETERS + super::MAX_ARITY as usize;
    /// Up to this many captures are loaded with one move, which may run over their end.
    pub(in crate::machine) const FEW: usize = 4;

    /// The first of those for computations, which come last.
    pub(in crate::machine) fn computed(block: &super::Block) -> usize {
        CAPTURES + FEW.max(block.captures as usize + block.fetches.len())
    }
}

impl Word {
    #[inline]
    pub(super) fn read(self, registers: &[Ref]) -> Ref {
        registers[self.register as usize] + self.offset
    }
}

#[inline]
pub(super) fn header_of(block: BlockId) -> Header {
    block.0 + heap::BUILT_IN.len() as Header
}

pub(super) fn header_for(shape: Shape) -> Header {
    match shape {
        Shape::Closure(block) => header_of(block),
        Shape::Number(Width::Byte) => heap::BYTE,
        Shape::Number(Width::Word) => heap::WORD,
    }
}

#[inline]
pub(super) fn block_of(header: Header) -> Option<BlockId> {
    header.checked_sub(heap::BUILT_IN.len() as Header).map(BlockId)
}

impl Code {
    pub(super) fn new(versions: Versions) -> Self {
        let mut code = Self {
            versions,
            instructions: Vec::new(),
            layouts: heap::BUILT_IN.to_vec(),
            statics: heap::FIRST_STATICS.to_vec(),
            global_thunks: Vec::new(),
            constants: Vec::new(),
        };
        code.add_layouts();
        // True follows false, so that a comparison's result is an offset.
        let booleans = code.versions.booleans.into_iter().rev();
        booleans
            .chain(code.versions.pack)
            .for_each(|it| code.place_constant(Operand::Constant(it)));
        code
    }

    /// A bound on the length of `statics`.
    pub(super) fn static_words(&self) -> usize {
        let [functions, thunks] = self.versions.most_constants();
        RESERVED_STATIC_WORDS + functions + (1 + heap::THUNK_FIELDS as usize) * thunks
    }

    /// Adds an object that never moves, and that points only to others of its kind.
    pub(super) fn add_static(&mut self, words: &[u32]) -> Ref {
        self.statics.extend(words);
        (self.statics.len() - words.len()) as Ref
    }

    /// The header of the closures of `term` that know nothing about its variables.
    pub(super) fn plain(&mut self, term: TermId, kind: ClosureKind) -> Header {
        let block = self.versions.plain(term, kind);
        self.add_layouts();
        header_of(block)
    }

    /// Extends the tables to the blocks that have got a name since the last call.
    fn add_layouts(&mut self) {
        for block in self.constants.len()..self.versions.len() {
            let (kind, pointers) = self.versions.signature(BlockId(block as u32));
            let least = if kind == ClosureKind::Thunk { heap::THUNK_FIELDS } else { 0 };
            self.layouts.push(ObjectLayout { fields: pointers.max(least), pointers });
            self.constants.push(None);
        }
        self.instructions.resize_with(self.layouts.len(), || None);
    }

    /// Fills in the instruction of a block.
    pub(super) fn translate(&mut self, id: BlockId) -> &Instruction {
        let block = ir::translate(&mut self.versions, id);
        self.add_layouts();
        for &operand in block.fields.iter().chain(&block.pushes).chain([&block.head]) {
            self.place_constant(operand);
        }
        for fetch in &block.fetches {
            if let Fetch::Extend { value, .. } = *fetch {
                self.place_constant(value);
            }
        }
        let (mut offsets, mut image) = (Vec::with_capacity(block.closures.len()), Vec::new());
        image.reserve(block.fields.len() + 2 * block.closures.len());
        for closure in &block.closures {
            let (header, start) = (header_for(closure.shape), image.len());
            image.push(Word { register: 0, offset: header });
            image.extend(block.fields_of(closure).iter().map(|&f| self.word(&block, &offsets, f)));
            let size = 1 + self.layouts[header as usize].fields as usize;
            image.resize(start + size, Word::default());
            offsets.push(start as u32);
        }
        let words = image.len() + block.fetches.iter().map(scope::words).sum::<usize>();
        let owner = |fetch: &Fetch| match *fetch {
            Fetch::Field { closure, .. } => self.word(&block, &offsets, closure),
            _ => Word::default(),
        };
        let instruction = Instruction {
            pushes: block.pushes.iter().map(|&push| self.word(&block, &offsets, push)).collect(),
            head: self.word(&block, &offsets, block.head),
            tested: Path::to(&block, block.head).filter(|_| block.callee.is_none()),
            owners: block.fetches.iter().map(owner).collect(),
            steps: 1 + ((words + block.pushes.len()) / 64) as i64,
            entries: 0,
            callees_seen: Vec::new(),
            block,
            offsets,
            image,
            words,
        };
        self.instructions[header_of(id) as usize].insert(Box::new(instruction))
    }

    fn place_constant(&mut self, operand: Operand) {
        let Operand::Constant(block) = operand else { return };
        if self.constants[block.index()].is_none() {
            let is_thunk = self.versions.signature(block).0 == ClosureKind::Thunk;
            let object = [header_of(block), 0, 0];
            let address = self.add_static(if is_thunk { &object } else { &object[..1] });
            self.global_thunks.extend(is_thunk.then_some(address));
            self.constants[block.index()] = Some(address);
        }
    }

    pub(super) fn boolean(&self, value: bool) -> Ref {
        self.constants[self.versions.booleans[usize::from(!value)].index()].unwrap_or_default()
    }

    /// The address or the number of an operand that is the same in every run of its block.
    pub(super) fn literal(&self, operand: Operand) -> Option<Ref> {
        match operand {
            Operand::Constant(block) => self.constants[block.index()],
            Operand::EmptyScope => Some(heap::EMPTY_SCOPE),
            Operand::NoWord => Some(heap::THE_NO_WORD),
            Operand::Number(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn word(&self, block: &Block, offsets: &[u32], operand: Operand) -> Word {
        let (register, offset) = match operand {
            Operand::Itself => (register::ITSELF as u32, 0),
            Operand::Parameter(number) => (register::PARAMETERS as u32 + number, 0),
            Operand::Capture(field) => (register::CAPTURES as u32 + field, 0),
            Operand::Fetched(number) => (register::CAPTURES as u32 + block.captures + number, 0),
            Operand::Computed(number) => (register::computed(block) as u32 + number, 0),
            Operand::Truth(number) => {
                (register::computed(block) as u32 + number, self.boolean(false))
            }
            Operand::New(number) => (register::IMAGE as u32, offsets[number as usize]),
            _ => (0, self.literal(operand).unwrap_or_default()),
        };
        Word { register, offset }
    }

    /// Takes a sample of what a block calls. With `enough` of them the block may get more cases:
    /// says whether it did.
    pub(super) fn note_call(&mut self, header: Header, callee: Header, enough: usize) -> bool {
        let (Some(instruction), Some(id)) =
            (&mut self.instructions[header as usize], block_of(header))
        else {
            return false;
        };
        let Instruction { block, callees_seen, .. } = &mut **instruction;
        callees_seen.push(block_of(callee));
        let has_more = callees_seen.len() >= enough
            && self.versions.add_cases(id, block, std::mem::take(callees_seen));
        self.add_layouts();
        has_more
    }
}
