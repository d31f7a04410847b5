//! Figures as plain values. [`draw`] lays one out as shapes, which the window and the exporters both paint.

pub(crate) mod behaviour;
pub(crate) mod catalogue;
pub(crate) mod clean;
pub(crate) mod committee;
pub(crate) mod confidence;
mod draw;
pub(crate) mod entry;
pub(crate) mod erp;
pub(crate) mod glossary;
mod ink;
mod marks;
mod multiples;
mod numbers;
mod panels;
mod plot;
pub(crate) mod recording;
pub(crate) mod regress;
pub(crate) mod scalp;
pub(crate) mod scores;
pub(crate) mod study;
pub(crate) mod subjects;
#[cfg(test)]
mod tests;
pub(crate) mod traces;
pub(crate) mod transfer;
pub(crate) mod walkthrough;
mod zoom;

pub(crate) use draw::{Canvas, Drawing, Frame, Shape, TextShape, draw, draw_with_heading, share_out};
pub(crate) use ink::Ink;
pub(crate) use marks::{Bar, ColourScale, Geometry, Heat, Mark, Symbol};
pub(crate) use multiples::narrowed;
pub(crate) use numbers::decimal;
pub(crate) use panels::{Body, Cell, Figure, Panel, Table};
pub(crate) use plot::{Axis, Drag, Plot, Ticks};
pub(crate) use zoom::Zoom;
