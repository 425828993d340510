//! A list that only grows, and whose copies share their common start.

use std::fmt;
use std::sync::Arc;

/// Each step's plan holds one, so a `Vec` would make memory grow with the square of the steps.
pub(crate) struct Log<T>(Option<Arc<Entry<T>>>);

struct Entry<T> {
    item: T,
    earlier: Log<T>,
}

impl<T> Log<T> {
    pub fn push(&mut self, item: T) {
        let earlier = std::mem::take(self);
        self.0 = Some(Arc::new(Entry { item, earlier }));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The oldest first.
    pub fn items(&self) -> Vec<&T> {
        let entries = std::iter::successors(self.0.as_deref(), |entry| entry.earlier.0.as_deref());
        let mut items: Vec<&T> = entries.map(|entry| &entry.item).collect();
        items.reverse();
        items
    }
}

impl<T> Default for Log<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Clone for Log<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: PartialEq> PartialEq for Log<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_ref().map(Arc::as_ptr) == other.0.as_ref().map(Arc::as_ptr)
            || self.items() == other.items()
    }
}

impl<T: fmt::Debug> fmt::Debug for Log<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.items().fmt(formatter)
    }
}

/// In a loop, as recursion through a long log would overflow the stack.
impl<T> Drop for Log<T> {
    fn drop(&mut self) {
        while let Some(mut entry) = self.0.take().and_then(Arc::into_inner) {
            self.0 = entry.earlier.0.take();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Log;

    #[test]
    fn copies_share_their_items_and_grow_apart() {
        let mut first = Log::default();
        (0..200_000).for_each(|item| first.push(item));
        let mut second = first.clone();
        second.push(-1);
        let (shorter, longer) = (first.items(), second.items());
        assert_eq!((shorter.len(), longer[200_000]), (200_000, &-1));
        assert!(shorter.iter().zip(longer).all(|(a, b)| std::ptr::eq(*a, b)));
        assert!(first != second);
    }
}
