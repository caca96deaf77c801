// ---- Running ----

impl<'a> Machine<'a> {
    fn start(arena: &'a mut [Word], peak: Option<usize>) -> Self {
        let most = (Word::MAX as usize).saturating_sub(CONSTANTS + HEADROOM);
        let half = most.min(arena.len() / 2);
        let (heap, rest) = arena.split_at_mut_checked(half).unwrap_or_default();
        let other = rest.get_mut(..half).unwrap_or_default();
        let mut machine = Self { state: State::new(peak), heap, other };
        machine.prepare();
        machine
    }

    /// Applies the program to its input and to the probes. Without room, it stays out of memory.
    fn prepare(&mut self) -> Option<()> {
        let heap = slots(self.heap);
        let needed: &[Slot; HELD + 6 + HEADROOM] = heap.first_chunk()?;
        needed[0].store(INPUT);
        let [stack @ .., rest_of_output, rest_of_byte] = heap.last_chunk::<{ 3 + HELD }>()?;
        fill(stack, CONSTANTS, FIRST_PROBE, SECOND_PROBE);
        rest_of_output.store(FALSE);
        rest_of_byte.store(FALSE);
        self.state.free = 3;
        self.state.base = heap.len().wrapping_sub(HELD);
        self.state.top = self.state.base.wrapping_sub(3);
        self.grant_room();
        Some(())
    }

    /// `serve` calls the extern with a number on some arguments.
    #[inline(always)]
    fn advance(
        &mut self,
        mut steps: usize,
        mut serve: impl FnMut(usize, &[u32; MOST_ARGUMENTS]) -> u32,
    ) -> Status {
        loop {
            let left = match self.state.phase {
                Phase::Evaluating | Phase::Collecting if steps == 0 => return Status::Working,
                Phase::Evaluating => self.evaluate(steps),
                Phase::Collecting => self.collect(steps),
                Phase::Calling => {
                    self.state.reply = Some(serve(self.state.callee, &self.state.arguments));
                    self.state.phase = Phase::Evaluating;
                    continue;
                }
                Phase::Output => {
                    self.state.phase = Phase::Evaluating;
                    return Status::Output(self.state.byte as u8);
                }
                Phase::NeedsInput => return Status::NeedsInput,
                Phase::Done => return Status::Done,
                Phase::OutOfMemory => return Status::OutOfMemory,
                Phase::BadProgram => return Status::BadProgram,
            };
            match left {
                Some(left) => steps = left,
                None => self.state.phase = Phase::BadProgram,
            }
        }
    }

    /// Enters one object after another, at least once. Returns the steps that are left.
    #[inline(never)]
    fn evaluate(&mut self, mut steps: usize) -> Option<usize> {
        let mut vm = Vm::new(slots(self.heap), &mut self.state)?;
        let mut node = vm.node;
        loop {
            let heap = vm.heap.get(..vm.base)?;
            let Some(made) = window(heap.get(..vm.top)?, vm.free) else {
                vm.save();
                return self.start_collection().and(Some(steps));
            };
            vm.made = made;
            let stack = heap.get(vm.top.wrapping_sub(TOP)..)?;
            // A constant wraps around, to a place beyond any heap.
            let (own, header) = object(heap, node).map_or((made, node), |own| (own, own[0].load()));
            let next = BLOCKS.get(header)?(&mut vm, own, stack);
            steps = steps.wrapping_sub(1);
            let Some(next) = next else {
                vm.save();
                return (self.state.phase != Phase::Evaluating).then_some(steps);
            };
            node = next.get();
            vm.node = node;
            if steps == 0 {
                vm.save();
                return Some(0);
            }
        }
    }
}

impl<'a> Vm<'a> {
    #[inline(always)]
    fn new(heap: &'a [Slot], state: &'a mut State) -> Option<Self> {
        let State { node, free, top, base, .. } = *state;
        Some(Self { heap, made: heap.first_chunk()?, node, free, top, base, state })
    }

    #[inline(always)]
    fn save(&mut self) {
        let state = &mut *self.state;
        (state.node, state.free, state.top, state.base) =
            (self.node, self.free, self.top, self.base);
    }
}
