// ---- Input and output ----
//
// To see what a value is, the reader applies it to two probes. A zero comes to the first, a one or
// an empty list to the second, and a cell to the first with three arguments.

impl Vm<'_> {
    /// Makes `value` the next that the reader looks at, and all that is on the stack.
    #[inline(always)]
    fn look_at(&mut self, value: Ref) -> Next {
        let [only, _, _] = self.heap.last_chunk()?;
        only.store(value);
        self.top = self.bottom().wrapping_sub(1);
        self.node = INSPECT;
        enter(INSPECT)
    }

    /// Makes `value` the next to enter, with the probes for its arguments.
    #[inline(always)]
    fn apply_to_probes(&mut self, value: Ref) -> Next {
        let [first, second, _, _] = self.heap.last_chunk()?;
        first.store(FIRST_PROBE);
        second.store(SECOND_PROBE);
        self.top = self.bottom().wrapping_sub(2);
        self.node = value;
        enter(value)
    }

    #[inline(always)]
    fn take_cell(&mut self, head: Ref, tail: Ref) -> Next {
        let [_, rest_of_output, rest_of_byte] = self.heap.last_chunk()?;
        if self.state.expected == Expected::Output {
            if !IS_BITS && self.header(head) == BYTE {
                self.state.byte = self.object::<2>(head)?[1].load();
                if self.header(tail) >= LARGE {
                    self.apply_to_probes(tail)?;
                } else {
                    self.look_at(tail)?;
                }
                return self.stop(Phase::Output);
            }
            rest_of_output.store(tail);
            // A digit is a byte of which all but the last bit are known.
            self.state.byte = if IS_BITS { (0x100 | b'0' as usize) >> 1 } else { 1 };
            self.state.expected = if IS_BITS { Expected::Bit } else { Expected::Byte };
        } else if self.state.expected == Expected::Byte && self.state.byte < 0x100 {
            rest_of_byte.store(tail);
            self.state.expected = Expected::Bit;
        } else {
            return self.stop(Phase::BadProgram);
        }
        self.look_at(head)
    }

    /// The value is a bit, or the end of a list. The reader lets go of what it looks at next.
    #[inline(never)]
    fn take_bit(&mut self, bit: usize) -> Next {
        let [_, rest_of_output, rest_of_byte] = self.heap.last_chunk()?;
        let (expected, byte) = (self.state.expected, self.state.byte);
        if expected == Expected::Bit {
            self.state.byte = (byte << 1) | bit;
            self.state.expected = Expected::Byte;
            // In a digit, that is the empty list.
            return self.look_at(rest_of_byte.replace(FALSE as Word) as Ref);
        }
        if bit == 0 {
            return self.stop(Phase::BadProgram);
        }
        let rest = rest_of_output.replace(FALSE as Word) as Ref;
        self.state.expected = Expected::Output;
        self.look_at(rest)?;
        match (expected, byte, SERVE) {
            (Expected::Output, ..) => self.stop(Phase::Done),
            (_, 0x100.., _) => self.stop(Phase::Output),
            // An empty byte: the tail is a request, and serving it gives the rest of the output.
            (_, 1, Some(serve)) => {
                self.push(2);
                fill(window(self.heap, self.top)?, rest, FIRST_PROBE, SECOND_PROBE);
                enter(serve)
            }
            _ => self.stop(Phase::BadProgram),
        }
    }

    /// Takes as much of a byte as is evaluated, and returns the rest.
    #[inline(always)]
    fn take_ready_bits(&mut self, mut list: Ref) -> Ref {
        let mut byte = self.state.byte;
        while let Some([header, head, tail]) = self.object(list) {
            if header.load() != CELL || byte >= 0x100 {
                break;
            }
            let bit @ 0..2 = self.header(head.load()).wrapping_sub(TRUE) else { break };
            (byte, list) = ((byte << 1) | bit, tail.load());
        }
        self.state.byte = byte;
        list
    }
}

fn inspect(vm: &mut Vm<'_>, _: &Window, stack: &[Slot]) -> Next {
    let mut value = stack.get(TOP)?.load();
    if vm.state.expected == Expected::Byte {
        value = vm.take_ready_bits(value);
    }
    match vm.header(value) {
        CELL => {
            let [_, head, tail] = vm.object(value)?;
            vm.take_cell(head.load(), tail.load())
        }
        INPUT => vm.ask_for(value),
        bit @ (TRUE | FALSE) => vm.take_bit(bit.wrapping_sub(TRUE)),
        _ => vm.apply_to_probes(value),
    }
}

/// A number that is applied becomes a list, unless it is a byte that the reader is probing.
fn bits(vm: &mut Vm<'_>, own: &Window, stack: &[Slot]) -> Next {
    let Some(argument) = stack.get(TOP) else { return vm.too_few(own, 0) };
    let is_probed =
        argument.load() == FIRST_PROBE && stack.len() == TOP + 2 && vm.base == vm.bottom();
    if is_probed
        && own[0].load() == BYTE
        && vm.state.expected == Expected::Byte
        && vm.state.byte == 1
    {
        vm.state.byte = 0x100 | own[1].load();
        return vm.take_bit(1);
    }
    vm.expand(own.first_chunk()?)?;
    cell(vm, own, stack)
}

fn probe(vm: &mut Vm<'_>, own: &Window, stack: &[Slot]) -> Next {
    if vm.base != vm.bottom() {
        return vm.too_few(own, 0);
    }
    match (stack.get(TOP..)?, vm.header(vm.node).wrapping_sub(FIRST_PROBE)) {
        ([], probe) => vm.take_bit(probe),
        ([head, tail, _], 0) => vm.take_cell(head.load(), tail.load()),
        _ => vm.stop(Phase::BadProgram),
    }
}

impl State {
    /// Overwrites the unread input with a cell, or with the empty list.
    #[inline(always)]
    fn take(&mut self, heap: &[Slot], byte: Option<u8>) -> Option<()> {
        let (list, made) = (object(heap, self.unread)?, window::<6>(heap, self.free)?);
        let (header, byte) = byte.map_or((FALSE, 0), |byte| (CELL, usize::from(byte)));
        let tail = self.free.wrapping_add(CONSTANTS);
        let head = if IS_BITS { TRUE.wrapping_add(byte & 1) } else { tail.wrapping_add(3) };
        fill(list, header, head, tail);
        made[0].store(INPUT);
        fill(made.last_chunk()?, BYTE, byte, 0);
        self.free = self.free.wrapping_add(6);
        self.phase = Phase::Evaluating;
        Some(())
    }
}
