//! Search that learns from its failures, by lazy clause generation.

#![allow(dead_code)]

mod literal;
mod rules;
mod trail;
