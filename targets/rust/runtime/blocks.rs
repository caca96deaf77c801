// ---- The runtime's own blocks, and what all blocks call ----

impl Vm<'_> {
    /// `thunk` waits for `node` applied to new arguments, which leave a word free above the old.
    #[inline(never)]
    fn wait(&mut self, thunk: &Window, node: Ref, arguments: usize) -> Next {
        let frame = self.top.wrapping_sub(1);
        if self.top != self.base || self.base == self.bottom() {
            self.heap.get(frame)?.store(self.node);
            thunk[0].store(BUSY);
            thunk[1].store(self.base.wrapping_sub(frame));
            self.base = frame;
            self.top = frame.wrapping_sub(arguments);
            return enter(node);
        }
        // Both thunks get the same value, so a loop of tail calls needs only one frame.
        thunk[0].store(INDIRECTION);
        thunk[1].set(self.heap.get(self.top)?.get());
        self.push(arguments);
        let mut carried = 0;
        for slot in self.heap.get(self.top.wrapping_sub(1)..self.base)? {
            carried = slot.replace(carried);
        }
        enter(node)
    }

    /// Applies the argument at `top` to the parts of a cell.
    #[inline(always)]
    fn open_cell(&mut self, head: Ref, tail: Ref, top: usize) -> Next {
        self.top = top.wrapping_sub(1);
        let [above, argument] = window(self.heap, self.top)?;
        let selector = argument.load();
        argument.store(tail);
        above.store(head);
        enter(selector)
    }

    /// The function that was entered lacks arguments. `unused` has a bit for each that it ignores.
    #[inline(always)]
    fn too_few(&mut self, own: &Window, unused: usize) -> Next {
        self.update(own.first_chunk()?, unused)
    }

    /// With no argument, it is the value of the thunk that waits.
    #[inline(never)]
    fn update(&mut self, value: &Small, unused: usize) -> Next {
        let (mut node, mut top) = (self.node, self.top);
        if self.base == self.bottom() {
            return self.stop(Phase::BadProgram);
        }
        if top != self.base {
            self.state.unused = unused;
            self.above(1)?.store(node);
            self.push(1);
            return enter(SUSPEND);
        }
        let thunk: &Small = self.object(self.heap.get(top)?.load())?;
        self.base = top.wrapping_add(thunk[1].load());
        top = top.wrapping_add(1);
        let (waiting, mut header) = (thunk[0].load(), node);
        if node < CONSTANTS {
            thunk[0].store(node);
        } else {
            header = value[0].load();
            if header < LARGE {
                fill(thunk, header, value[1].load(), value[2].load());
            } else {
                thunk[0].store(INDIRECTION);
                thunk[1].store(node);
            }
        }
        if PACK.is_some() && waiting == FORCED {
            node = self.heap.get(top)?.load();
            top = top.wrapping_add(1);
        } else if header == CELL && top != self.base {
            return self.open_cell(value[1].load(), value[2].load(), top);
        }
        self.top = top;
        enter(node)
    }

    /// Enters a new function or number, with a short cut where that saves a step.
    #[inline(always)]
    fn give(&mut self, value: &Small, node: Ref) -> Next {
        self.node = node;
        if self.top == self.base { self.update(value, 0) } else { self.call(value) }
    }

    #[inline(never)]
    fn call(&mut self, value: &Small) -> Next {
        if value[0].load() != CELL {
            return enter(self.node);
        }
        self.open_cell(value[1].load(), value[2].load(), self.top)
    }

    /// Enters a cell whose block knows its head and its tail.
    #[inline(always)]
    fn pair(&mut self, own: &Window, stack: &[Slot], head: Ref, tail: Ref) -> Next {
        let Some(top) = stack.first_chunk::<{ TOP + 1 }>() else { return self.too_few(own, 0) };
        let selector = top[TOP].load();
        top[TOP].store(tail);
        top[TOP - 1].store(head);
        self.push(1);
        enter(selector)
    }

    /// Overwrites a number with the first cell of its list.
    #[inline(never)]
    fn expand(&mut self, list: &Small) -> Option<()> {
        let (header, mut bits) = (list[0].load(), number(list));
        let mut rest = (bits << 1) | u32::from(header != BITS);
        if header == BYTE {
            (bits, rest) = (bits << 24, rest << 24);
        }
        let tail = if rest << 1 != 0 { BITS } else { FALSE };
        fill(self.made.first_chunk()?, tail, low(rest), high(rest));
        fill(list, CELL, TRUE.wrapping_add((bits >> 31) as usize), self.allocate(3));
        Some(())
    }

    /// A block has tested `slot`, whose header is at most `WORD`. It runs again after this.
    #[inline(never)]
    fn simplify(&mut self, slot: &Slot) -> Next {
        let object: &Small = self.object(slot.load())?;
        match object[0].load() {
            INPUT => return self.ask_for(slot.load()),
            INDIRECTION => slot.set(object[1].get()),
            _ => self.expand(object)?,
        }
        enter(self.node)
    }

    #[inline(always)]
    fn ask_for(&mut self, input: Ref) -> Next {
        self.state.unread = input;
        self.stop(Phase::NeedsInput)
    }
}

/// Makes one value of a function and its arguments, by one argument a step.
fn suspend(vm: &mut Vm<'_>, _: &Window, stack: &[Slot]) -> Next {
    let (top, made) = (stack.first_chunk::<{ TOP + 2 }>()?, vm.made.first_chunk()?);
    let unused = vm.state.unused;
    fill(made, APPLY, top[TOP].load(), if unused & 1 != 0 { FALSE } else { top[TOP + 1].load() });
    vm.node = vm.allocate(3);
    vm.pop(2);
    vm.update(made, unused >> 1)
}

fn apply(vm: &mut Vm<'_>, own: &Window, stack: &[Slot]) -> Next {
    stack.get(TOP - 1)?.set(own[2].get());
    vm.push(1);
    enter(own[1].load())
}

fn indirection(_: &mut Vm<'_>, own: &Window, _: &[Slot]) -> Next {
    enter(own[1].load())
}

fn unread(vm: &mut Vm<'_>, _: &Window, _: &[Slot]) -> Next {
    vm.ask_for(vm.node)
}

fn no_block(_: &mut Vm<'_>, _: &Window, _: &[Slot]) -> Next {
    None
}

fn first(vm: &mut Vm<'_>, own: &Window, stack: &[Slot]) -> Next {
    let Some(top) = stack.first_chunk::<{ TOP + 2 }>() else { return vm.too_few(own, 0) };
    vm.pop(2);
    enter(top[TOP].load())
}

fn second(vm: &mut Vm<'_>, own: &Window, stack: &[Slot]) -> Next {
    let Some(top) = stack.first_chunk::<{ TOP + 2 }>() else { return vm.too_few(own, 1) };
    vm.pop(2);
    enter(top[TOP + 1].load())
}

fn cell(vm: &mut Vm<'_>, own: &Window, stack: &[Slot]) -> Next {
    vm.pair(own, stack, own[1].load(), own[2].load())
}
