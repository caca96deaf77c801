// ---- Words, and calls from and to Rust ----

/// A number is two fields of 16 bits.
#[inline(always)]
fn number(object: &Small) -> u32 {
    ((object[2].load() as u32) << 16) | object[1].load() as u32
}

#[inline(always)]
fn low(number: u32) -> usize {
    usize::from(number as u16)
}

#[inline(always)]
fn high(number: u32) -> usize {
    low(number >> 16)
}

#[inline(always)]
fn truth(holds: u32) -> Ref {
    FALSE.wrapping_sub(holds as usize)
}

/// The operations, which are defined for all operands. A comparison gives 1 for true.
#[rustfmt::skip]
mod word {
    #[inline(always)] pub(super) fn add(a: u32, b: u32) -> u32 { a.wrapping_add(b) }
    #[inline(always)] pub(super) fn sub(a: u32, b: u32) -> u32 { a.wrapping_sub(b) }
    #[inline(always)] pub(super) fn mul(a: u32, b: u32) -> u32 { a.wrapping_mul(b) }
    #[inline(always)] pub(super) fn div(a: u32, b: u32) -> u32 { a.checked_div(b).unwrap_or(u32::MAX) }
    #[inline(always)] pub(super) fn rem(a: u32, b: u32) -> u32 { a.checked_rem(b).unwrap_or(a) }
    #[inline(always)] pub(super) fn and(a: u32, b: u32) -> u32 { a & b }
    #[inline(always)] pub(super) fn or(a: u32, b: u32) -> u32 { a | b }
    #[inline(always)] pub(super) fn xor(a: u32, b: u32) -> u32 { a ^ b }
    #[inline(always)] pub(super) fn shl(a: u32, b: u32) -> u32 { a.checked_shl(b).unwrap_or(0) }
    #[inline(always)] pub(super) fn shr(a: u32, b: u32) -> u32 { a.checked_shr(b).unwrap_or(0) }
    #[inline(always)] pub(super) fn eq(a: u32, b: u32) -> u32 { u32::from(a == b) }
    #[inline(always)] pub(super) fn lt(a: u32, b: u32) -> u32 { u32::from(a < b) }
    #[inline(always)] pub(super) fn select(test: u32, a: u32, b: u32) -> u32 { if test != 0 { a } else { b } }
}

impl Vm<'_> {
    #[inline(always)]
    fn is_box(&self, node: Ref) -> bool {
        self.object(node).is_some_and(|object: &Small| matches!(object[0].load(), BYTE | WORD))
    }

    /// Puts a thunk in `slot` that the next value overwrites, after which `node` is entered again.
    #[inline(always)]
    fn await_in(&mut self, slot: &Slot, result: &Small) -> Option<()> {
        self.push(2);
        let [frame, closure] = window(self.heap, self.top)?;
        frame.store(self.allocate(3));
        closure.store(self.node);
        slot.set(frame.get());
        result[0].store(FORCED);
        result[1].store(self.base.wrapping_sub(self.top));
        self.base = self.top;
        Some(())
    }

    /// The operand in `slot` is no box. Evaluates it if it is a thunk, and else packs its bits.
    #[inline(never)]
    fn force(&mut self, slot: &Slot) -> Next {
        let operand = slot.load();
        let header = self.header(operand);
        if header == INDIRECTION {
            slot.set(self.object::<2>(operand)?[1].get());
            return enter(self.node);
        }
        self.await_in(slot, self.made.first_chunk()?)?;
        if header >= THUNKS {
            return enter(operand);
        }
        self.above(1)?.store(operand);
        self.push(1);
        enter(PACK?)
    }

    /// The result of an extern. The first time, it stops the block, which runs again after the call.
    #[inline(always)]
    fn request<const N: usize>(&mut self, callee: usize, arguments: [u32; N]) -> Option<u32> {
        if self.state.reply.is_none() {
            *self.state.arguments.first_chunk_mut()? = arguments;
            (self.state.callee, self.state.phase) = (callee, Phase::Calling);
        }
        self.state.reply.take()
    }
}

/// The last constant of a program with exports. It gets the value of one.
fn take_result(vm: &mut Vm<'_>, _: &Window, stack: &[Slot]) -> Next {
    let slot = stack.get(TOP)?;
    vm.state.result = Some(match vm.header(slot.load()) {
        header @ (TRUE | FALSE) => u32::from(header == TRUE),
        BYTE | WORD => number(vm.object(slot.load())?),
        _ => return vm.force(slot),
    });
    vm.stop(Phase::Done)
}

impl Machine<'_> {
    /// Starts anew, with the block of an export in the place of the program.
    pub(super) fn start_call(&mut self, block: usize, arguments: &[u32]) -> &mut Self {
        self.restart();
        self.state.result = Some(0);
        if self.state.phase == Phase::Evaluating && self.pass(b(block), arguments).is_none() {
            self.state.phase = Phase::OutOfMemory;
        }
        self
    }

    fn pass(&mut self, function: Ref, arguments: &[u32]) -> Option<()> {
        let mut vm = Vm::new(slots(self.heap), &mut self.state)?;
        (vm.node, vm.top) = (CONSTANTS - 1, vm.bottom().wrapping_sub(1));
        vm.await_in(vm.heap.get(vm.top)?, vm.object(vm.next())?)?;
        for &argument in arguments.iter().rev() {
            fill(vm.object(vm.next())?, WORD, low(argument), high(argument));
            vm.above(1)?.store(vm.allocate(3));
            vm.push(1);
        }
        vm.node = function;
        vm.save();
        Some(())
    }
}
