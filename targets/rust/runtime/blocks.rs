// ---- The runtime's own blocks, and what all blocks call ----

impl Vm<'_> {
    /// `thunk` waits for `node` applied to new arguments, which leave a word free above the old.
    #[inline(never)]
    fn wait(&mut self, thunk: &Window, node: Ref, arguments: usize) -> Next {
        if self.top != self.base || self.base == self.bottom() {
            let frame = self.top.wrapping_sub(1);
            thunk[0].store(BUSY);
            thunk[1].store(self.base.wrapping_sub(frame));
            (self.base, self.top) = (frame, frame.wrapping_sub(arguments));
            self.heap.get(frame)?.store(self.node);
            return enter(node);
        }
        // Both thunks get the same value, so a loop of tail calls needs only one frame.
        thunk[0].store(INDIRECTION);
        thunk[1].set(self.heap.get(self.base)?.get());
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
        self.finish(own.first_chunk()?, unused)
    }

    #[inline(never)]
    fn finish(&mut self, value: &Small, unused: usize) -> Next {
        if self.top == self.base { self.update(value) } else { self.suspend(unused) }
    }

    /// With some arguments, they become one value.
    #[inline(never)]
    fn suspend(&mut self, unused: usize) -> Next {
        if self.base == self.bottom() {
            return self.stop(Phase::BadProgram);
        }
        self.state.unused = unused;
        self.above(1)?.store(self.node);
        self.push(1);
        enter(SUSPEND)
    }

    /// With none, it is the value of the thunk that waits. Without a frame the window does not fit,
    /// and the program is a bad one.
    #[inline(always)]
    fn update(&mut self, value: &Small) -> Next {
        let [frame, below, _]: &[Slot; 1 + HELD] = window(self.heap, self.top)?;
        let thunk: &Small = self.object(frame.load())?;
        let distance = thunk[1].load();
        self.base = self.top.wrapping_add(distance);
        if PACK.is_some() && thunk[0].load() == FORCED {
            self.overwrite(thunk, value);
            self.pop(2);
            return enter(below.load());
        }
        if self.overwrite(thunk, value) == CELL && distance != 1 {
            frame.set(value[1].get());
            return enter(below.replace(value[2].get()) as Ref);
        }
        self.pop(1);
        enter(self.node)
    }

    /// Returns the header of the value.
    #[inline(always)]
    fn overwrite(&self, thunk: &Small, value: &Small) -> Ref {
        if self.node < CONSTANTS {
            thunk[0].store(self.node);
            return INDIRECTION;
        }
        let header = value[0].load();
        if header < LARGE {
            thunk[0].store(header);
            thunk[1].set(value[1].get());
            thunk[2].set(value[2].get());
        } else {
            thunk[0].store(INDIRECTION);
            thunk[1].store(self.node);
        }
        header
    }

    /// Enters a new function or number, with a short cut where that saves a step.
    #[inline(always)]
    fn give(&mut self, value: &Small, node: Ref) -> Next {
        self.node = node;
        if self.top == self.base { self.finish(value, 0) } else { self.call(value) }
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
        let Some(top) = stack.first_chunk::<{ TOP + 1 }>() else {
            return self.too_few(own, 0);
        };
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
    vm.finish(made, unused >> 1)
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
