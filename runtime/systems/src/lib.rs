//! The constraint systems beyond rational trees and open records, one folder each.
//!
//! They use only what [`situ_runtime::system`] offers to any host, and none of them knows another: they meet in the
//! [extent](situ_runtime::system::Extent) of a variable.

pub mod domains;
pub mod frames;
pub mod orderings;
pub mod sorts;
