//! The window. Screens read state and return actions; all that is slow runs as a job.

mod actions;
mod chrome;
mod commands;
#[cfg(windows)]
mod console;
mod dropped;
mod focus;
mod frame_times;
mod icons;
mod jobs;
mod keys;
mod launch;
mod paths;
mod picture_cache;
mod plain_table;
mod preferences;
mod scene;
mod screen;
mod screens;
mod style;
#[cfg(test)]
mod tests;
mod widgets;
mod window;
mod workspace;

pub(crate) use frame_times::frame_times;
pub(crate) use launch::launch;
pub(crate) use workspace::Origin;
