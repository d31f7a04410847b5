//! Tests that drive the `oddball` binary. They are modules of one program, because each program links the whole crate.
#![cfg(test)]

mod clean;
mod compare;
mod confidence;
mod copy;
mod demo;
mod erp;
mod evaluate;
mod export;
mod faults;
mod features;
mod import;
mod info;
mod label;
mod layers;
mod limits;
mod priors;
mod regress;
mod report;
mod scores;
mod search;
mod simulate;
mod support;
mod transfer;
mod vision;
mod window;
