//! Builds the input list as the program asks for it, and takes the output list apart.

use super::streams::{Element, Streams};
use super::{Io, Run, RunError};
use crate::graph::TermId;
use crate::machine::code::header_of;
use crate::machine::eval::Stop;
use crate::machine::heap::{self, Header, Ref};
use crate::machine::state::Machine;

pub(super) struct Runner<'a> {
    pub machine: Machine,
    streams: Streams<'a>,
    io: Io,
    /// How many elements were written.
    elements: u64,
    /// The header of `\z. z head tail`, whose fields are the head and the tail.
    cell: Header,
    /// Bit 0 and bit 1, which is also nil.
    bits: [Ref; 2],
    /// The list for byte 0. The others follow, a cell apart.
    bytes: Ref,
    /// The variables of level 0 and 1, to which a value is applied to see what it is.
    probes: [Ref; 2],
}

const CELL_WORDS: u32 = 3;

/// What a value is as data.
enum Datum {
    /// Bit 1 is also nil.
    Bit(bool),
    /// A head and a tail, which the next evaluation may move.
    Cell(Ref, Ref),
    Other,
}

impl<'a> Runner<'a> {
    pub(super) fn new(mut machine: Machine, io: Io, streams: Streams<'a>) -> Self {
        let code = &mut machine.code;
        let cell = header_of(code.versions.cell);
        let bits = code.versions.booleans.map(|block| code.add_static(&[header_of(block)]));
        // The lists of each length in rising order: a bit ahead of each list that is one shorter.
        let lists = (0..8).fold(vec![bits[1]], |tails, _| {
            let cells =
                bits.iter().flat_map(|&bit| tails.iter().map(move |&tail| [cell, bit, tail]));
            cells.map(|cell| code.add_static(&cell)).collect()
        });
        let probes = [0, 1].map(|level| code.add_static(&[heap::VARIABLE, level]));
        machine.copy_statics();
        Self { machine, streams, io, elements: 0, cell, bits, bytes: lists[0], probes }
    }

    pub(super) fn run(mut self, program: TermId) -> Run {
        let result = self.start(program).and_then(|input| self.write_list(input));
        Run { result: result.and(self.streams.flush()), usage: self.machine.usage() }
    }

    /// Makes the program the next closure to enter, and returns its unread input.
    fn start(&mut self, program: TermId) -> Result<Ref, RunError> {
        self.machine.thread.node = self.machine.load(program)?;
        self.machine.reserve(3)?;
        Ok(self.machine.heap.add([heap::INPUT, 0, 0]))
    }

    /// Runs the constant of a block on input that is all there from the start.
    pub(super) fn run_on(&mut self, program: Ref, input: &[u8]) -> Result<(), RunError> {
        self.machine.thread.abandon();
        self.machine.thread.node = program;
        self.machine.reserve(6 * input.len())?;
        let list = input.iter().rfold(self.bits[1], |tail, &byte| {
            let head = self.element(Element::Byte(byte));
            self.machine.heap.add([self.cell, head, tail])
        });
        self.write_list(list)
    }

    fn write_list(&mut self, input: Ref) -> Result<(), RunError> {
        self.machine.thread.stack.extend([self.probes[1], self.probes[0], input]);
        let mut datum = self.evaluate()?;
        while let Datum::Cell(head, tail) = datum {
            self.machine.hold(tail);
            let byte = if self.io == Io::Bits { self.digit(head)? } else { self.byte(head)? };
            self.streams.write(byte)?;
            self.elements += 1;
            // A list of ready values must not run on for ever unpaid.
            self.machine.thread.fuel -= 1;
            if self.machine.thread.fuel < 0 {
                self.pause()?;
            }
            let tail = self.machine.take_newest();
            datum = self.datum(tail)?;
        }
        match datum {
            Datum::Bit(true) => Ok(()),
            _ => Err(RunError::NotAList { elements: self.elements }),
        }
    }

    fn digit(&mut self, bit: Ref) -> Result<u8, RunError> {
        match self.datum(bit)? {
            Datum::Bit(bit) => Ok(b'0' + u8::from(bit)),
            Datum::Cell(..) => Err(self.bad_element(Some(Io::Bytes))),
            Datum::Other => Err(self.bad_element(None)),
        }
    }

    fn byte(&mut self, mut list: Ref) -> Result<u8, RunError> {
        if let Ok(byte) = u8::try_from(list.wrapping_sub(self.bytes) / CELL_WORDS) {
            return Ok(byte);
        }
        if self.has_words() {
            self.machine.thread.node = list;
            self.evaluate()?;
            list = self.machine.thread.node;
            if self.machine.heap.header(list) == heap::BYTE {
                return Ok(self.machine.heap.field(list, 0) as u8);
            }
        }
        let mut byte = 0;
        for place in 0..8 {
            let (head, tail) = match self.datum(list)? {
                Datum::Cell(head, tail) => (head, tail),
                Datum::Bit(_) if place == 0 => return Err(self.bad_element(Some(Io::Bits))),
                _ => return Err(self.bad_element(None)),
            };
            self.machine.hold(tail);
            let Datum::Bit(bit) = self.datum(head)? else { return Err(self.bad_element(None)) };
            byte = byte << 1 | u8::from(bit);
            list = self.machine.take_newest();
        }
        match self.datum(list)? {
            Datum::Bit(true) => Ok(byte),
            _ => Err(self.bad_element(None)),
        }
    }

    fn bad_element(&self, resembles: Option<Io>) -> RunError {
        let resembles =
            resembles.filter(|_| self.elements == 0 && matches!(self.io, Io::Bytes | Io::Bits));
        RunError::BadElement { elements: self.elements, expected: self.io, resembles }
    }

    #[inline]
    fn datum(&mut self, value: Ref) -> Result<Datum, RunError> {
        self.machine.thread.node = value;
        if self.machine.heap.header(value) == heap::INPUT {
            self.read()?;
        }
        let (heap, value) = (&self.machine.heap, self.machine.thread.node);
        let header = heap.header(value);
        if header == self.cell {
            return Ok(Datum::Cell(heap.field(value, 0), heap.field(value, 1)));
        }
        let booleans = self.machine.code.versions.booleans;
        if let Some(bit) = booleans.iter().position(|&bit| header_of(bit) == header) {
            return Ok(Datum::Bit(bit == 1));
        }
        self.machine.thread.stack.extend([self.probes[1], self.probes[0]]);
        self.evaluate()
    }

    /// The datum of the value that the machine is applying to the probes.
    fn evaluate(&mut self) -> Result<Datum, RunError> {
        let stop = loop {
            match self.machine.evaluate()? {
                Stop::Input => self.read()?,
                Stop::Pause => self.pause()?,
                Stop::NoWord => return Err(RunError::NoWord),
                stop => break stop,
            }
        };
        let datum = match (stop, &self.machine.thread.stack[..]) {
            (Stop::Variable(level), []) => Datum::Bit(level == 1),
            (Stop::Variable(0), &[_, tail, head]) => Datum::Cell(head, tail),
            _ => Datum::Other,
        };
        self.machine.thread.stack.clear();
        Ok(datum)
    }

    fn pause(&mut self) -> Result<(), RunError> {
        self.streams.flush()?;
        Ok(self.machine.refuel()?)
    }

    fn has_words(&self) -> bool {
        self.machine.code.versions.pack.is_some()
    }

    /// It may take three words.
    fn element(&mut self, element: Element) -> Ref {
        match (element, self.io) {
            (Element::Bit(bit), _) => self.bits[usize::from(bit)],
            (Element::Byte(byte), Io::Bits) => self.bits[usize::from(byte & 1)],
            (Element::Byte(byte), _) if self.has_words() => {
                self.machine.heap.add([heap::BYTE, byte.into(), 0])
            }
            (Element::Byte(byte), _) => self.bytes + CELL_WORDS * u32::from(byte),
        }
    }

    /// Overwrites the unread input in `node` with a cell or with nil.
    fn read(&mut self) -> Result<(), RunError> {
        self.machine.reserve(6)?;
        let element = self.streams.read()?.map(|element| self.element(element));
        let (heap, unread) = (&mut self.machine.heap, self.machine.thread.node);
        match element {
            Some(head) => {
                let tail = heap.add([heap::INPUT, 0, 0]);
                heap.overwrite(unread, [self.cell, head, tail]);
            }
            None => heap.overwrite(unread, [heap.header(self.bits[1])]),
        }
        Ok(())
    }
}
