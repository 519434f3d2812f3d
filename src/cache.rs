//! A bounded store for tables that are costly to build and shared between patches.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Drops what was used longest ago once it holds more than its budget of bytes.
pub struct Cache<K, V> {
    budget: usize,
    bytes: fn(&V) -> usize,
    entries: Mutex<Vec<(K, Arc<V>)>>,
}

/// Keeps the linear search short.
const MAX_ENTRIES: usize = 64;

impl<K: PartialEq, V> Cache<K, V> {
    pub const fn new(budget: usize, bytes: fn(&V) -> usize) -> Self {
        Self { budget, bytes, entries: Mutex::new(Vec::new()) }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<(K, Arc<V>)>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn remove(&self, key: &K) {
        self.lock().retain(|entry| entry.0 != *key);
    }

    pub fn get(&self, key: K, build: impl FnOnce() -> V) -> Arc<V> {
        {
            let mut entries = self.lock();
            if let Some(index) = entries.iter().position(|entry| entry.0 == key) {
                entries[..=index].rotate_right(1);
                return entries[0].1.clone();
            }
        }
        // Built unlocked: two threads may do the same work once, but neither waits for an unrelated table.
        let value = Arc::new(build());
        let mut entries = self.lock();
        entries.retain(|entry| entry.0 != key);
        entries.insert(0, (key, value.clone()));
        entries.truncate(MAX_ENTRIES);
        let mut total = 0;
        entries.retain(|entry| {
            total += (self.bytes)(&entry.1);
            total <= self.budget
        });
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_what_was_used_last_within_the_budget() {
        let cache: Cache<u8, &str> = Cache::new(2, |_| 1);
        cache.get(1, || "first");
        cache.get(2, || "second");
        cache.get(1, || "rebuilt");
        cache.get(3, || "third");
        assert_eq!(*cache.get(1, || "rebuilt"), "first");
        assert_eq!(*cache.get(2, || "rebuilt"), "rebuilt");
    }
}
