//! The work that a query may still do.

use super::error::{QueryError, Result};

/// A table gains at most two entries a step, and its ids are 32 bits wide.
const MAX_STEPS: u64 = 2_000_000_000;

/// Counts steps. Each stands for a bounded amount of time and of memory.
#[derive(Debug)]
pub(super) struct StepBudget {
    limit: u64,
    spent: u64,
}

impl StepBudget {
    pub(super) fn new(limit: u64) -> Self {
        Self { limit: limit.min(MAX_STEPS), spent: 0 }
    }

    pub(super) fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<()> {
        self.spent += steps as u64;
        if self.spent > self.limit {
            return Err(QueryError::OverBudget { steps: self.limit });
        }
        Ok(())
    }

    /// Lets `work` spend at most `steps` of what is left. `None` if that was not enough.
    pub(super) fn attempt<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut StepBudget) -> Result<T>,
    ) -> Result<Option<T>> {
        let mut share = StepBudget::new(steps.min(self.left()));
        let result = work(&mut share);
        self.spent += share.spent;
        match result {
            Err(QueryError::OverBudget { .. }) => Ok(None),
            result => result.map(Some),
        }
    }
}
