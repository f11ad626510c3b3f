//! Search that learns from its failures, by lazy clause generation.

#![allow(dead_code)]

mod activity;
mod analysis;
mod clauses;
mod encode;
mod engine;
mod literal;
mod precedences;
mod relaxation;
mod rules;
mod trail;
