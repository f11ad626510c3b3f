//! What Rust's collections really take from the allocator. A space owns a dozen small ones, so their overhead is most of it.

/// A block of so many bytes.
pub const fn block(bytes: usize) -> usize {
    if bytes == 0 { 0 } else { (bytes + 8).next_multiple_of(16) + 16 * (bytes < 16) as usize }
}

/// A vector's buffer.
#[allow(clippy::ptr_arg, reason = "a slice has no capacity")]
pub fn vector<T>(vector: &Vec<T>) -> usize {
    block(vector.capacity() * size_of::<T>())
}

/// A B-tree with so many items. A node has room for eleven, and holds about six once there are several.
pub const fn tree<K, V>(items: usize) -> usize {
    (if items > 11 { items / 5 } else { items.div_ceil(11) }) * block(16 + 11 * (size_of::<K>() + size_of::<V>()))
}
