//! Physics simulator and digital twin for machine mechanisms.
#![allow(dead_code)]

mod error;
mod expr;
mod files;
mod geometry;
mod scene;
mod units;
