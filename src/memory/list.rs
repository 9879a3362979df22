//! A `Vec` that reports a failed allocation, however it is made, copied or grown.

use std::ops::{Deref, DerefMut};

use super::out_of_memory;
use crate::runtime::try_with_capacity;
use crate::runtime::try_zeros;

#[derive(Debug, PartialEq)]
pub(crate) struct List<T>(Vec<T>);

/// A list of these items.
macro_rules! list {
    ($($item:expr),* $(,)?) => { $crate::memory::collected([$($item),*]) };
}
pub(crate) use list;

/// An empty list with room for `len` items.
#[inline]
pub(crate) fn reserved<T>(len: usize) -> List<T> {
    List(try_with_capacity(len).unwrap_or_else(|| out_of_memory(len.saturating_mul(size_of::<T>()))))
}

/// `len` copies of `value`.
#[inline]
pub(crate) fn filled<T: Clone>(value: T, len: usize) -> List<T> {
    let mut list = reserved(len);
    list.0.resize(len, value);
    list
}

/// For a long list that stays mostly 0, and then takes memory only where it is not.
pub(crate) fn zeros(len: usize) -> List<f64> {
    List(try_zeros(len).unwrap_or_else(|| out_of_memory(len.saturating_mul(size_of::<f64>()))).into_vec())
}

/// The items of `first`, then those of `second`.
pub(crate) fn joined<T: Clone>(first: &[T], second: &[T]) -> List<T> {
    collected(first.iter().chain(second).cloned())
}

#[inline]
pub(crate) fn collected<T>(items: impl IntoIterator<Item = T>) -> List<T> {
    let items = items.into_iter();
    let mut list = reserved(items.size_hint().0);
    list.extend(items);
    list
}

impl<T> List<T> {
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    /// For the public interface.
    pub fn into_vec(self) -> Vec<T> {
        self.0
    }

    /// Makes room for `more` items.
    #[inline]
    pub fn reserve(&mut self, more: usize) {
        if self.0.try_reserve(more).is_err() {
            out_of_memory(self.len().saturating_add(more).saturating_mul(size_of::<T>()));
        }
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        self.reserve(1);
        self.0.push(item);
    }

    pub fn insert(&mut self, index: usize, item: T) {
        self.reserve(1);
        self.0.insert(index, item);
    }

    pub fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }

    pub fn remove(&mut self, index: usize) -> T {
        self.0.remove(index)
    }

    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn retain(&mut self, keeps: impl FnMut(&T) -> bool) {
        self.0.retain(keeps);
    }

    pub fn extract_if(&mut self, takes: impl FnMut(&mut T) -> bool) -> impl Iterator<Item = T> {
        self.0.extract_if(.., takes)
    }

    pub fn dedup(&mut self)
    where
        T: PartialEq,
    {
        self.0.dedup();
    }

    pub fn dedup_by_key<K: PartialEq>(&mut self, key: impl FnMut(&mut T) -> K) {
        self.0.dedup_by_key(key);
    }
}

impl<T: Clone> List<T> {
    pub fn resize(&mut self, len: usize, value: T) {
        self.reserve(len.saturating_sub(self.len()));
        self.0.resize(len, value);
    }

    #[inline]
    pub fn extend_from_slice(&mut self, items: &[T]) {
        self.reserve(items.len());
        self.0.extend_from_slice(items);
    }

    #[inline]
    pub fn copy_of(items: &[T]) -> Self {
        let mut list = reserved(items.len());
        list.0.extend_from_slice(items);
        list
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Clone> Clone for List<T> {
    #[inline]
    fn clone(&self) -> Self {
        Self::copy_of(self)
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for List<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<T> Extend<T> for List<T> {
    #[inline]
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        let items = items.into_iter();
        let (least, most) = items.size_hint();
        self.reserve(least);
        if most == Some(least) { self.0.extend(items) } else { items.for_each(|item| self.push(item)) }
    }
}

impl<T> FromIterator<T> for List<T> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        collected(items)
    }
}

impl<T> IntoIterator for List<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T> IntoIterator for &'a List<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a, T> IntoIterator for &'a mut List<T> {
    type Item = &'a mut T;
    type IntoIter = std::slice::IterMut<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}
