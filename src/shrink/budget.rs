//! Work is counted in steps, so that a search ends at the same place on every machine.

/// What a pass may still do. A step is about the work of visiting one node.
#[derive(Debug)]
pub(super) struct PassBudget {
    pub(super) limit: u64,
    pub(super) spent: u64,
}

impl PassBudget {
    pub(super) fn new(limit: u64) -> Self {
        Self { limit, spent: 0 }
    }

    pub(super) fn spend(&mut self, steps: usize) {
        self.spent += steps as u64;
    }

    pub(super) fn is_spent(&self) -> bool {
        self.spent >= self.limit
    }

    /// Runs a part of the work, which may take at most `steps` of this budget.
    pub(super) fn lend<T>(&mut self, steps: u64, work: impl FnOnce(&mut PassBudget) -> T) -> T {
        let mut part = PassBudget::new(steps.min(self.left()));
        let result = work(&mut part);
        self.spent += part.spent;
        result
    }

    pub(super) fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }
}
