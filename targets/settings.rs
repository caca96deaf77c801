//! A type map: the settings of any number of targets, each under its own type.

use std::any::Any;
use std::sync::Arc;

/// Holds one value of each type, which is its default until it is changed.
#[derive(Clone, Debug, Default)]
pub struct Settings(Vec<Arc<dyn Any + Send + Sync>>);

impl Settings {
    /// A copy of the value of type `T`.
    pub fn get<T: Any + Clone + Default>(&self) -> T {
        self.0.iter().find_map(|value| value.downcast_ref()).cloned().unwrap_or_default()
    }

    /// Changes the value of type `T`. Clones of these settings keep theirs.
    pub fn update<T: Any + Clone + Default + Send + Sync>(&mut self, change: impl FnOnce(&mut T)) {
        let mut value = self.get();
        change(&mut value);
        self.0.retain(|old| !old.is::<T>());
        self.0.push(Arc::new(value));
    }
}
